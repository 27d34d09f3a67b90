using System.Runtime.CompilerServices;

namespace Sperl;

internal static class Compile
{
    /// <summary>
    /// For a hot loop that calls no lambda. It is optimised from its first call, and stays a method of its own, since inlined into
    /// a large caller it would lose its registers. A loop that calls a lambda is left to the profiler, which can inline that.
    /// </summary>
    public const MethodImplOptions Kernel = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;
}
