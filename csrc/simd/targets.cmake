# Compiles the *.simd.cpp files once for each instruction set that the platform may have.
include(CheckCXXSourceCompiles)

option(GAZECORE_EMULATE_AVX512 "Run the AVX-512 target through SIMDe, to test it on any CPU" OFF)

function(gazecore_add_simd_sources library)
  # Asking the compiler, not the host, keeps cross builds right. A universal macOS build passes
  # neither check and gets the portable target alone.
  check_cxx_source_compiles("
    #if !(defined(__x86_64__) && defined(__GNUC__)) && !(defined(_M_X64) && !defined(_M_ARM64EC))
    #error
    #endif
    int main() {}" GAZECORE_X86_64)
  check_cxx_source_compiles("
    #if !defined(__aarch64__) && !defined(_M_ARM64)
    #error
    #endif
    int main() {}" GAZECORE_ARM64)

  set(targets portable)
  if(GAZECORE_EMBEDDED)
    # The portable kernels alone, which are called with no table.
  elseif(GAZECORE_ARM64)
    list(APPEND targets neon)
  elseif(GAZECORE_X86_64)
    list(APPEND targets avx2 avx512)
    if(MSVC)
      set(flags_avx2 /arch:AVX2)
      set(flags_avx512 /arch:AVX512)
    else()
      set(flags_avx2 -mavx2)
      set(flags_avx512 -mavx512f -mavx512dq -mavx512bw -mavx512vl)
    endif()
    if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
      # GCC on Windows spills wide registers with aligned moves to a stack that is not aligned.
      list(APPEND flags_avx2 -Wa,-muse-unaligned-vector-move)
      list(APPEND flags_avx512 -Wa,-muse-unaligned-vector-move)
    endif()
    if(GAZECORE_EMULATE_AVX512)
      set(flags_avx512 -DGAZECORE_EMULATE_AVX512 -Wno-psabi)
      set(flags_portable -DGAZECORE_PLAIN_PACKS) # which tests what other compilers get, too
      target_compile_definitions(${library} PRIVATE GAZECORE_EMULATE_AVX512)
    endif()
  endif()

  foreach(target IN LISTS targets)
    string(TOUPPER ${target} upper)
    set(objects ${library}_${target})
    add_library(${objects} OBJECT ${ARGN})
    target_include_directories(${objects} PRIVATE include .)
    target_compile_definitions(${objects} PRIVATE GAZECORE_TARGET=${target} GAZECORE_IS_${upper})
    target_compile_options(${objects} PRIVATE ${flags_${target}})
    # GCC would put off the ORs that pack bits until a word's end, and spill every compare.
    target_compile_options(${objects} PRIVATE "$<$<CXX_COMPILER_ID:GNU>:-fno-tree-reassoc;-fno-tree-ter>")
    target_compile_options(${objects} PRIVATE $<$<BOOL:${GAZECORE_FUZZ}>:-O1>)
    target_compile_definitions(${library} PRIVATE GAZECORE_HAS_${upper})
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()
endfunction()
