// Reference counts, weak references, reflection and pool stamps on one small class.

#include <iostream>
#include <string>

#include "EntropyObject.h"
#include "RefObject.h"
#include "Reflection.h"
#include "SlotPool.h"

using namespace EntropyEngine::Core;

class Texture : public EntropyObject {
public:
    Texture(int width, int height) : _width(width), _height(height) {}
    ~Texture() override { std::cout << "texture destroyed\n"; }

    const char* className() const override { return "Texture"; }
    const TypeSystem::TypeInfo* typeInfo() const override { return TypeSystem::TypeInfo::get<Texture>(); }

private:
    int _width;
    int _height;

    ENTROPY_REFLECT(Texture, ENTROPY_FIELD(_width), ENTROPY_FIELD(_height))
};

int main() {
    RefObject<Texture> texture = makeRef<Texture>(640, 480);
    const WeakRef<Texture> cached = texture;

    for (const auto& field : texture->typeInfo()->fields()) {
        std::cout << field.name() << " = " << field.get<int>(*texture).value_or(0) << '\n';
    }

    SlotPool<std::string> paths(16);
    const auto slot = paths.allocate();
    if (!slot) {
        return 1;
    }
    slot->data = "grass.png";
    paths.stamp(*texture, slot->index);
    std::cout << cached.lock()->debugString() << " comes from " << *paths.getIfValid(texture.get()) << '\n';
    paths.release(*texture, slot->index);

    texture.reset();
    std::cout << "the weak reference has " << (cached.expired() ? "expired" : "not expired") << '\n';
    return cached.expired() && paths.activeCount() == 0 ? 0 : 1;
}
