#include "io/LineEditor.h"

namespace EntropyEngine::Core::IO {

LineEditor::LineEditor(BackendFile* source)
    : _source(source),
      _encoding(source != nullptr ? TextEncoding::ofFile(*source) : TextEncoding()),
      _lf(_encoding.encode("\n")),
      _crLf(_encoding.encode("\r\n")) {
    if (source == nullptr) {
        return;
    }
    LineScanner survey(*source, _encoding, _encoding.mark().size());
    uint64_t crLfCount = 0;
    LineExtent line = survey.next();
    for (; line.terminated; line = survey.next()) {
        ++_lineCount;
        crLfCount += line.endsInCr ? 1 : 0;
    }
    if (line.end % _encoding.width() != 0) {
        throw FileException(FileError::IOError,
                            "The file has a UTF-16 or UTF-32 mark but ends inside a character, at " +
                                ("byte offset " + std::to_string(line.end)));
    }
    _mostlyCrLf = crLfCount > _lineCount - crLfCount;
    _finalNewline = _lineCount > 0 && line.end == line.start;
    _lineCount += line.end > line.start ? 1 : 0;
    _scanner.emplace(*source, _encoding, _encoding.mark().size());
}

void LineEditor::apply(const LineEdits& edits, bool finalNewline, ByteSink& out) {
    const std::vector<LineRun> runs = edits.plan(_lineCount);
    if (runs.empty()) {
        return;
    }
    // Each line's ending is held back until it is known not to be the last.
    std::string_view held = _encoding.mark();
    for (const LineRun& run : runs) {
        out.put(held);
        held = usualEnding();
        if (run.text != nullptr) {
            out.put(encodeLine(*run.text, &run == runs.data()));
            held = run.firstOldLine ? endingOf(oldLine(*run.firstOldLine)) : held;
        } else if (run.firstOldLine) {
            const uint64_t start = oldLine(*run.firstOldLine).start;
            const LineExtent last = oldLine(*run.firstOldLine + run.count - 1);
            // A CR that ends the file is kept as it is, and only needs its LF.
            out.copy(*_source, start, last.terminated ? last.contentEnd : last.end);
            held = !last.terminated && last.endsInCr ? _lf : endingOf(last);
        } else {
            for (uint64_t line = 1; line < run.count; ++line) {
                out.put(held);
            }
        }
    }
    if (finalNewline) {
        out.put(held);
    }
}

LineExtent LineEditor::oldLine(uint64_t number) {
    for (; _scanner && _scanned <= number; ++_scanned) {
        _lastScanned = _scanner->next();
        if (_lastScanned.end == _lastScanned.start) {
            throwChangedMeanwhile();
        }
    }
    return _lastScanned;
}

std::string_view LineEditor::endingOf(const LineExtent& line) const {
    if (!line.terminated) {
        return usualEnding();
    }
    return line.endsInCr ? _crLf : _lf;
}

std::string LineEditor::encodeLine(std::string_view text, bool isFirst) const {
    constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
    if (isFirst && !_encoding.mark().empty() && text.starts_with(kUtf8Mark)) {
        text.remove_prefix(kUtf8Mark.size());
    }
    std::string line;
    line.reserve(text.size());
    for (const char c : text) {
        if (c == '\n' && _mostlyCrLf && !line.ends_with('\r')) {
            line += '\r';
        }
        line += c;
    }
    return _encoding.encode(line);
}

}  // namespace EntropyEngine::Core::IO
