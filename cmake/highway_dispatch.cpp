// The two functions behind HWY_DYNAMIC_DISPATCH. Highway has them too, but the shared library of 1.0.3 times
// the processor's clock as it loads, which takes longer than all the rest of the program's start-up. And its
// DisableTargets would apply INWARD_SIMD to every other user of Highway in the process.
// Each module that dispatches has its own copy, and all of them read INWARD_SIMD alike.
#include <hwy/targets.h>

#include <cstdlib>
#include <string_view>

#if HWY_ARCH_X86
#include <cpuid.h>
#endif

namespace hwy {

std::int64_t SupportedTargets() {
  static const std::int64_t supported = [] {
    const char* variable = std::getenv("INWARD_SIMD");
    const std::string_view most = variable == nullptr ? "" : variable;
    std::int64_t targets = HWY_SCALAR | HWY_EMU128;
    if (most == "off") return targets;
#if HWY_ARCH_X86
    // These are the features of HWY_TARGET_STR_SSE4 and HWY_TARGET_STR_AVX2. Clang 14 has no name for F16C.
    __builtin_cpu_init();
    unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
    __get_cpuid(1, &eax, &ebx, &ecx, &edx);
    const bool sse4 = __builtin_cpu_supports("ssse3") && __builtin_cpu_supports("sse4.2") &&
                      __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes");
    const bool avx2 = sse4 && most != "sse4" && __builtin_cpu_supports("avx2") &&
                      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                      __builtin_cpu_supports("fma") && (ecx & bit_F16C) != 0;
    targets |= (sse4 ? HWY_SSE4 : 0) | (avx2 ? HWY_AVX2 : 0);
#else
    targets |= HWY_STATIC_TARGET;
#endif
    return targets;
  }();
  return supported;
}

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

}  // namespace hwy
