#include <WorkContractGroup.h>
#include <entropy/version.h>

int main() {
    bool ran = false;
    EntropyEngine::Core::Concurrency::WorkContractGroup group(16);
    group.createContract([&ran] { ran = true; }).schedule();
    group.executeAllBackgroundWork();
    return ran && entropy_abi_version() == ENTROPY_ABI_VERSION ? 0 : 1;
}
