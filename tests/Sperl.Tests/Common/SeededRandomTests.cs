using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Sperl.Tests;

public sealed class SeededRandomTests
{
    private const int Draws = 20_000;

    [Fact]
    public void The_generator_gives_the_reference_sequence_of_xoshiro256_star_star()
    {
        ulong[] state = [1, 2, 3, 4];
        ulong[] reference = [11520, 0, 1509978240, 1215971899390074240, 1216172134540287360, 607988272756665600];
        var random = new SeededRandom(0);

        random.Serialise(new(new MemoryStream(MemoryMarshal.AsBytes(state.AsSpan()).ToArray()), isReading: true));

        Uniforms(random, reference.Length).Should().Equal(reference.Select(bits => Math.ScaleB(bits >> 11, -53)));
    }

    [Fact]
    public void A_restart_repeats_the_stream()
    {
        var random = new SeededRandom(7, stream: 3);
        double[] first = Uniforms(random, 10);
        random.MakeAntithetic(mirrored: true, shifted: true);

        random.Restart(7, stream: 3);

        Uniforms(random, 10).Should().Equal(first);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    public void The_first_draws_of_neighbouring_seeds_and_streams_are_uncorrelated(int seedStep, int streamStep)
    {
        double[] firsts =
        [
            .. Enumerable.Range(0, Draws).Select(i => new SeededRandom(i * seedStep, i * streamStep).NextDouble()),
        ];

        Correlation.Pearson(firsts[1..], firsts[..^1]).Should().BeApproximately(0, 4 / Math.Sqrt(Draws));
    }

    [Fact]
    public void Whole_numbers_are_uniform_over_their_range()
    {
        var random = new SeededRandom(1);

        var counts = Enumerable.Range(0, Draws).CountBy(_ => random.Next(-5, 5)).ToDictionary();

        const double Expected = Draws / 10.0;
        counts.Keys.Should().BeEquivalentTo(Enumerable.Range(-5, 10));
        counts.Values.Sum(count => Math.Pow(count - Expected, 2) / Expected).Should().BeLessThan(ChiSquared.InvCDF(9, 0.9999));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void Antithetic_draws_mirror_or_shift_the_plain_ones(bool mirrored, bool shifted)
    {
        var antithetic = new SeededRandom(1);

        antithetic.MakeAntithetic(mirrored, shifted);

        var expected = Uniforms(new(1), 100).Select(plain => ((mirrored ? 1 - plain : plain) + (shifted ? 0.5 : 0)) % 1);
        Uniforms(antithetic, 100).Should().Equal(expected, (actual, wanted) => Math.Abs(actual - wanted) < 1e-15);
    }

    private static double[] Uniforms(SeededRandom random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
}
