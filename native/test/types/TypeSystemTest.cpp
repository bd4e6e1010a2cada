#include <gtest/gtest.h>

#include <string>
#include <unordered_set>

#include "GenericHandle.h"
#include "Reflection.h"
#include "TypeID.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::TypeSystem;

namespace game {

template <class A, class B>
struct Pair {};

struct Point {
    ENTROPY_REFLECT(Point, ENTROPY_FIELD(y), ENTROPY_FIELD(x))
    float y = 2;
    float x = 1;
};

class Player : public EntropyObject {
public:
    const TypeInfo* typeInfo() const override { return TypeInfo::get<Player>(); }

private:
    const int _health = 100;
    std::string _name = "Ada";
    ENTROPY_REFLECT(Player, ENTROPY_FIELD(_health), ENTROPY_FIELD(_name))
};

struct Captain : Player {};

struct Marker {
    ENTROPY_REFLECT(Marker, )
};

}  // namespace game

TEST(TypeID, HashIsFnv1a) {
    static_assert(stableHash("") == 0xcbf29ce484222325U);
    EXPECT_EQ(stableHash("a"), 0xaf63dc4c8601ec8cU);
    EXPECT_EQ(stableHash("foobar"), 0x85944171f73967e8U);
}

TEST(TypeID, IsTheHashOfTheQualifiedName) {
    EXPECT_EQ(createTypeId<const game::Player&>().name, "game::Player");
    EXPECT_EQ(createTypeId<game::Player>().id, stableHash("game::Player"));
    EXPECT_EQ((typeName<game::Pair<unsigned, game::Point*>>()), "game::Pair<unsigned int,game::Point*>");
}

TEST(TypeID, DropsWhatOnlyMsvcSpellsOut) {
    constexpr Detail::PortableName<64> kName("struct a::subclass<class b::C *,enum D,unsigned int >");
    EXPECT_EQ(std::string_view(kName.text.data(), kName.size), "a::subclass<b::C*,D,unsigned int>");
}

TEST(TypeID, IgnoresItsName) {
    EXPECT_EQ((TypeID{1, "a"}), (TypeID{1, "b"}));
    EXPECT_LT((TypeID{1, "z"}), (TypeID{2, "a"}));
    EXPECT_EQ((std::unordered_set<TypeID>{{1, "a"}, {1, "b"}, {2, "a"}}).size(), 2U);
}

TEST(Reflection, ListsFieldsInDeclaredOrder) {
    const TypeInfo* info = TypeInfo::get<game::Point>();
    ASSERT_NE(info, nullptr);
    EXPECT_EQ(info->name(), "game::Point");
    EXPECT_EQ(info->id(), createTypeId<game::Point>());
    ASSERT_EQ(info->fields().size(), 2U);
    EXPECT_EQ(info->fields()[0].name(), "y");
    EXPECT_EQ(info->fields()[1].type(), createTypeId<float>());
    EXPECT_EQ(info->findField("z"), nullptr);
    EXPECT_TRUE(TypeInfo::get<game::Marker>()->fields().empty());
}

TEST(Reflection, KnowsNothingOfUnregisteredTypes) {
    EXPECT_EQ(TypeInfo::get<int>(), nullptr);
    EXPECT_EQ(TypeInfo::get<game::Captain>(), nullptr);
}

TEST(Reflection, ReadsAFieldOnlyAsItsTypeFromItsOwner) {
    const FieldInfo& x = *TypeInfo::get<game::Point>()->findField("x");
    EXPECT_EQ(x.get<float>(game::Point{}), 1.0F);
    EXPECT_EQ(x.get<int>(game::Point{}), std::nullopt);
    EXPECT_EQ(x.get<float>(game::Marker{}), std::nullopt);
}

TEST(Reflection, ReadsThroughAnEntropyObject) {
    const game::Captain captain;
    const EntropyObject& object = captain;
    EXPECT_EQ(object.typeInfo()->findField("_name")->get<std::string>(object), "Ada");
    EXPECT_EQ(object.typeInfo()->findField("_health")->get<int>(captain), 100);
    EXPECT_EQ(object.typeInfo()->findField("_health")->get<int>(EntropyObject()), std::nullopt);
}

TEST(GenericHandle, PacksGenerationAboveIndex) {
    int owner = 0;
    int other = 0;
    GenericHandle<int> handle(&owner, 3, 7);
    EXPECT_EQ(handle.getId(), 0x700000003U);
    EXPECT_EQ(handle.getIndex(), 3U);
    EXPECT_EQ(handle.getGeneration(), 7U);
    EXPECT_EQ((std::unordered_set<GenericHandle<int>>{handle, {&owner, 3, 7}, {&other, 3, 7}, {&owner, 3, 8}}).size(),
              3U);
    EXPECT_TRUE(handle.isValid());
    handle.invalidate();
    EXPECT_EQ(handle, GenericHandle<int>());
}

TEST(GenericHandle, NeedsAnOwnerAndAnId) {
    int owner = 0;
    EXPECT_FALSE(GenericHandle<>(nullptr, 1, 1).isValid());
    EXPECT_FALSE(GenericHandle<>(&owner, 0, 0).isValid());
    static_assert(!std::is_convertible_v<TypedHandle<game::Point>, TypedHandle<game::Player>>);
}
