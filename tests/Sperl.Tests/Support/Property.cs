using CsCheck;

namespace Sperl.Tests;

internal static class Property
{
    /// <summary>Checks the same samples on every run. CsCheck's own seed would fix only the first.</summary>
    public static void ForAll<T>(Gen<T> samples, Action<T> assert, int count = 60)
    {
        for (ulong seed = 1; seed <= (ulong)count; seed++)
            samples.Sample(assert, seed: new PCG(1, seed * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
    }
}
