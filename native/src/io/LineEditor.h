#pragma once

#include "io/Bytes.h"
#include "io/LineEdits.h"
#include "io/LineScanner.h"

namespace EntropyEngine::Core::IO {

/**
 * Streams a file through a set of edits. A first pass counts lines and endings; the second copies untouched lines
 * byte for byte and writes new ones in the file's encoding. The byte-order mark stays first whatever happens to line 0.
 */
class LineEditor {
public:
    /// Makes the first pass. `source` is null for a missing file, and must stay open.
    explicit LineEditor(BackendFile* source);

    [[nodiscard]] bool isEmpty() const { return _lineCount == 0; }
    /// A missing file counts as having one, an empty file as not.
    [[nodiscard]] bool hasFinalNewline() const { return _finalNewline; }

    /// May be called once.
    void apply(const LineEdits& edits, bool finalNewline, ByteSink& out);

private:
    LineExtent oldLine(uint64_t number);
    [[nodiscard]] std::string_view endingOf(const LineExtent& line) const;
    [[nodiscard]] std::string_view usualEnding() const { return _mostlyCrLf ? _crLf : _lf; }
    [[nodiscard]] std::string encodeLine(std::string_view text, bool isFirst) const;

    BackendFile* _source;
    TextEncoding _encoding;
    std::string _lf;
    std::string _crLf;
    uint64_t _lineCount = 0;
    bool _mostlyCrLf = false;
    bool _finalNewline = true;

    std::optional<LineScanner> _scanner;  // of the second pass
    uint64_t _scanned = 0;
    LineExtent _lastScanned;
};

}  // namespace EntropyEngine::Core::IO
