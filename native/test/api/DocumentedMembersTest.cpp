// Each member that EntropyCore's reference lists exists here with that signature. A failure is a compile error.

#include <EntropyCore.h>

#include <any>
#include <type_traits>

namespace EntropyEngine::Core {
namespace {

using namespace Concurrency;
using namespace IO;

/// Compiles only if the member, or one of its overloads, has this signature; noexcept may be added.
template <typename Class, typename Signature>
constexpr bool has(Signature Class::* /*member*/) {
    return true;
}

template <typename T>
constexpr bool kPinned = !std::is_copy_constructible_v<T> && !std::is_copy_assignable_v<T> &&
                         !std::is_move_constructible_v<T> && !std::is_move_assignable_v<T>;

using Group = WorkContractGroup;
using Contract = const WorkContractHandle&;
using Bias = std::optional<std::reference_wrapper<uint64_t>>;
static_assert(std::is_base_of_v<EntropyObject, Group> && std::is_base_of_v<EntropyObject, WorkContractHandle>);
static_assert(std::is_constructible_v<Group, size_t> && std::is_constructible_v<Group, size_t, std::string>);
static_assert(std::is_move_constructible_v<Group> && std::is_move_assignable_v<Group>);
static_assert(!std::is_copy_constructible_v<Group> && !std::is_copy_assignable_v<Group>);
static_assert(has<Group, WorkContractHandle(std::function<void()>, ExecutionType)>(&Group::createContract));
static_assert(has<Group, ScheduleResult(Contract)>(&Group::scheduleContract));
static_assert(has<Group, ScheduleResult(Contract)>(&Group::unscheduleContract));
static_assert(has<Group, void(Contract)>(&Group::releaseContract));
static_assert(has<Group, void(Contract)>(&Group::executeContract));
static_assert(has<Group, void(Contract)>(&Group::abortExecution));
static_assert(has<Group, void(Contract)>(&Group::completeExecution));
static_assert(has<Group, void(Contract)>(&Group::completeMainThreadExecution));
static_assert(has<Group, bool(Contract) const>(&Group::isValidHandle));
static_assert(has<Group, ContractState(Contract) const>(&Group::getContractState));
static_assert(has<Group, WorkContractHandle(Bias)>(&Group::selectForExecution));
static_assert(has<Group, WorkContractHandle(Bias)>(&Group::selectForMainThreadExecution));
static_assert(has<Group, void()>(&Group::wait));
static_assert(has<Group, void()>(&Group::stop));
static_assert(has<Group, void()>(&Group::resume));
static_assert(has<Group, void()>(&Group::executeAllBackgroundWork));
static_assert(has<Group, size_t()>(&Group::executeAllMainThreadWork));
static_assert(has<Group, size_t()>(&Group::checkTimedDeferrals));
static_assert(has<Group, size_t(size_t)>(&Group::executeMainThreadWork));
static_assert(has<Group, size_t() const>(&Group::capacity));
static_assert(has<Group, size_t() const>(&Group::activeCount));
static_assert(has<Group, size_t() const>(&Group::scheduledCount));
static_assert(has<Group, size_t() const>(&Group::executingCount));
static_assert(has<Group, size_t() const>(&Group::mainThreadScheduledCount));
static_assert(has<Group, size_t() const>(&Group::mainThreadExecutingCount));
static_assert(has<Group, bool() const>(&Group::isStopping));
static_assert(has<Group, bool() const>(&Group::hasMainThreadWork));
static_assert(has<Group, Group::CapacityCallback(std::function<void()>)>(&Group::addOnCapacityAvailable));
static_assert(has<Group, void(Group::CapacityCallback)>(&Group::removeOnCapacityAvailable));
static_assert(has<Group, void(std::function<size_t()>)>(&Group::setTimedDeferralCallback));
static_assert(has<Group, void(IConcurrencyProvider*)>(&Group::setConcurrencyProvider));
static_assert(has<Group, IConcurrencyProvider*() const>(&Group::getConcurrencyProvider));

using Object = EntropyObject;
static_assert(std::is_default_constructible_v<Object> && std::has_virtual_destructor_v<Object> && kPinned<Object>);
static_assert(has<Object, void() const>(&Object::retain));
static_assert(has<Object, void() const>(&Object::release));
static_assert(has<Object, bool() const>(&Object::tryRetain));
static_assert(has<Object, bool() const>(&Object::hasHandle));
static_assert(has<Object, uint32_t() const>(&Object::refCount));
static_assert(has<Object, uint32_t() const>(&Object::handleIndex));
static_assert(has<Object, uint32_t() const>(&Object::handleGeneration));
static_assert(has<Object, uint64_t() const>(&Object::handleId));
static_assert(has<Object, uint64_t() const>(&Object::classHash));
static_assert(has<Object, const void*() const>(&Object::handleOwner));
static_assert(has<Object, Group*() const>(&Object::handleOwnerAs<Group>));
static_assert(has<Object, WeakControlBlock*() const>(&Object::getWeakControlBlock));
static_assert(has<Object, const TypeSystem::TypeInfo*() const>(&Object::typeInfo));
static_assert(has<Object, const char*() const>(&Object::className));
static_assert(has<Object, std::string() const>(&Object::toString));
static_assert(has<Object, std::string() const>(&Object::debugString));
static_assert(has<Object, std::string() const>(&Object::description));

struct Heir : EntropyObject {
    [[maybe_unused]] static void checkProtectedMembers() {
        static_assert(has<EntropyObject, void(void*, uint32_t, uint32_t)>(&Heir::_setHandleIdentity));
        static_assert(has<EntropyObject, void()>(&Heir::_clearHandleIdentity));
        static_assert(has<EntropyObject, std::atomic<WeakControlBlock*>>(&Heir::_weakBlock));
        static_assert(has<EntropyObject, std::atomic<uint32_t>>(&Heir::_refCount));
        static_assert(has<EntropyObject, HandleCore>(&Heir::_handle));
    }
};

using Interval = std::chrono::steady_clock::duration;
static_assert(std::is_base_of_v<EntropyService, TimerService> && std::is_base_of_v<EntropyObject, TimerService>);
static_assert(std::is_default_constructible_v<TimerService>);
static_assert(std::is_constructible_v<TimerService, const TimerService::Config&>);
static_assert(
    has<TimerService, Timer(Interval, Timer::WorkFunction, bool, ExecutionType)>(&TimerService::scheduleTimer));
static_assert(has<TimerService, void(WorkService*)>(&TimerService::setWorkService));
static_assert(has<TimerService, size_t()>(&TimerService::processReadyTimers));
static_assert(has<TimerService, size_t() const>(&TimerService::getActiveTimerCount));
static_assert(has<TimerService, void()>(&TimerService::load));
static_assert(has<TimerService, void()>(&TimerService::start));
static_assert(has<TimerService, void()>(&TimerService::stop));
static_assert(has<TimerService, void()>(&TimerService::unload));
static_assert(has<TimerService, const char*() const>(&TimerService::id));
static_assert(has<TimerService, const char*() const>(&TimerService::name));
static_assert(has<EntropyService, const char*() const>(&TimerService::version));
static_assert(has<TimerService, TypeSystem::TypeID() const>(&TimerService::typeId));
static_assert(has<TimerService, std::vector<TypeSystem::TypeID>() const>(&TimerService::dependsOnTypes));
static_assert(has<TimerService, std::vector<std::string>() const>(&TimerService::dependsOn));
static_assert(has<EntropyService, ServiceState() const>(&TimerService::state));

struct ServiceHeir : EntropyService {
    [[maybe_unused]] static void checkProtectedMembers() {
        static_assert(has<EntropyService, void(ServiceState)>(&ServiceHeir::setState));
    }
};

static_assert(std::is_same_v<EventBus::HandlerId, size_t>);
static_assert(std::is_same_v<EventBus::EventHandler, std::function<void(const std::any&)>>);
static_assert(std::is_default_constructible_v<EventBus> && kPinned<EventBus> && !std::is_polymorphic_v<EventBus>);
static_assert(has<EventBus, size_t(std::function<void(const int&)>)>(&EventBus::subscribe<int>));
static_assert(has<EventBus, bool(size_t)>(&EventBus::unsubscribe<int>));
static_assert(has<EventBus, void(const int&)>(&EventBus::publish<int>));
static_assert(has<EventBus, size_t() const>(&EventBus::getSubscriberCount<int>));
static_assert(has<EventBus, size_t() const>(&EventBus::getTotalSubscriptions));
static_assert(has<EventBus, size_t() const>(&EventBus::getMemoryUsage));
static_assert(has<EventBus, bool() const>(&EventBus::hasSubscribers));
static_assert(has<EventBus, void()>(&EventBus::clear));

using Pool = SlotPool<int>;
using Visitor = void (*)(uint32_t, const int&);
static_assert(std::is_constructible_v<Pool, size_t> && std::is_class_v<Pool::Slot>);
static_assert(has<Pool, std::optional<Pool::AllocResult>()>(&Pool::allocate));
static_assert(has<Pool, void(Object&, uint32_t)>(&Pool::stamp<Object>));
static_assert(has<Pool, void(Object&, uint32_t)>(&Pool::release<Object>));
static_assert(has<Pool, bool(const Object*, uint32_t) const>(&Pool::isValid<Object>));
static_assert(has<Pool, const int*(const Object*) const>(&Pool::getIfValid<Object>));
static_assert(has<Pool, bool(uint32_t) const>(&Pool::isActive));
static_assert(has<Pool, uint32_t(uint32_t) const>(&Pool::generation));
static_assert(has<Pool, int&(uint32_t)>(&Pool::at));
static_assert(has<Pool, const int&(uint32_t) const>(&Pool::at));
static_assert(has<Pool, void(Visitor&&)>(&Pool::forEachActive<Visitor>));
static_assert(has<Pool, void(Visitor&&) const>(&Pool::forEachActive<Visitor>));
static_assert(has<Pool, size_t() const>(&Pool::capacity));
static_assert(has<Pool, size_t() const>(&Pool::activeCount));
static_assert(has<Pool, size_t() const>(&Pool::freeCount));

using Pending = FileOperationHandle;
using ByteSpan = std::span<const uint8_t>;
static_assert(std::is_copy_constructible_v<FileHandle> && std::is_copy_assignable_v<FileHandle>);
static_assert(has<FileHandle, Pending() const>(&FileHandle::readAll));
static_assert(has<FileHandle, Pending() const>(&FileHandle::createEmpty));
static_assert(has<FileHandle, Pending() const>(&FileHandle::remove));
static_assert(has<FileHandle, Pending(uint64_t, size_t) const>(&FileHandle::readRange));
static_assert(has<FileHandle, Pending(size_t) const>(&FileHandle::readLine));
static_assert(has<FileHandle, Pending(size_t, uint8_t) const>(&FileHandle::readLineBinary));
static_assert(has<FileHandle, Pending(std::string_view) const>(&FileHandle::writeAll));
static_assert(has<FileHandle, Pending(std::string_view, const WriteOptions&) const>(&FileHandle::writeAll));
static_assert(has<FileHandle, Pending(ByteSpan) const>(&FileHandle::writeAll));
static_assert(has<FileHandle, Pending(ByteSpan, const WriteOptions&) const>(&FileHandle::writeAll));
static_assert(has<FileHandle, Pending(uint64_t, ByteSpan) const>(&FileHandle::writeRange));
static_assert(has<FileHandle, Pending(uint64_t, ByteSpan, const WriteOptions&) const>(&FileHandle::writeRange));
static_assert(has<FileHandle, Pending(size_t, std::string_view) const>(&FileHandle::writeLine));
static_assert(has<FileHandle, Pending(size_t, std::string_view, const WriteOptions&) const>(&FileHandle::writeLine));
static_assert(has<FileHandle, std::unique_ptr<FileStream>() const>(&FileHandle::openReadStream));
static_assert(has<FileHandle, std::unique_ptr<FileStream>() const>(&FileHandle::openReadWriteStream));
static_assert(has<FileHandle, std::unique_ptr<FileStream>(bool) const>(&FileHandle::openWriteStream));
static_assert(has<FileHandle, std::unique_ptr<BufferedFileStream>(size_t) const>(&FileHandle::openBufferedStream));
static_assert(has<FileHandle, const std::string&() const>(&FileHandle::normalizedKey));
static_assert(has<FileHandle, const FileHandle::Metadata&() const>(&FileHandle::metadata));

}  // namespace
}  // namespace EntropyEngine::Core
