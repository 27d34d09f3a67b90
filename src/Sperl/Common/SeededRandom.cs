using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Blackman and Vigna's xoshiro256**, with independent streams for one seed. The framework's seeded generator cannot be
/// restarted in place, which common random numbers need, and its neighbouring seeds are correlated.
/// </summary>
internal sealed class SeededRandom : Random
{
    private ulong s0;
    private ulong s1;
    private ulong s2;
    private ulong s3;
    private ulong mirror;
    private ulong shift;

    public SeededRandom(int seed, long stream = 0)
        : base(0) => Restart(seed, stream);

    public void Restart(int seed, long stream)
    {
        ulong key = (ulong)seed;
        key = SplitMix(ref key) ^ (ulong)stream;
        key = SplitMix(ref key);
        s0 = SplitMix(ref key);
        s1 = SplitMix(ref key);
        s2 = SplitMix(ref key);
        s3 = SplitMix(ref key);
        mirror = 0;
        shift = 0;
    }

    /// <summary>
    /// Turns each uniform draw u into its antithetic, until the next restart: 1 − u, u + ½ modulo 1, or both. Each is uniform
    /// too, so any simulator stays unbiased. The first negates a normal from the polar method or a quantile, the second Box and
    /// Muller's.
    /// </summary>
    public void MakeAntithetic(bool mirrored, bool shifted)
    {
        mirror = mirrored ? ulong.MaxValue : 0;
        shift = shifted ? 1UL << 63 : 0;
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(ref s0);
        archive.Serialise(ref s1);
        archive.Serialise(ref s2);
        archive.Serialise(ref s3);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    public override float NextSingle() => (NextBits() >> 40) * (1f / (1 << 24));

    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => Next(0, maxValue);

    public override int Next(int minValue, int maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
        return (int)(minValue + (long)Math.BigMul(NextBits(), (ulong)((long)maxValue - minValue), out _));
    }

    public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

    public override void NextBytes(Span<byte> buffer)
    {
        foreach (ref byte item in buffer)
            item = (byte)(NextBits() >> 56);
    }

    protected override double Sample() => NextDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s1 * 5, 7) * 9;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return (result ^ mirror) + shift;
    }

    private static ulong SplitMix(ref ulong key)
    {
        ulong mixed = key += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }
}
