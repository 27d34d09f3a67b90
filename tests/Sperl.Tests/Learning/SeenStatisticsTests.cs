using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class SeenStatisticsTests
{
    [Fact]
    public void The_hull_follows_final_states_that_move_after_it_has_filled()
    {
        var random = new Random(1);
        var seen = new SeenStatistics();
        double[] Final(double mean)
        {
            var (x, y) = (Normal.Sample(random, mean, 1), Normal.Sample(random, 0, 1));
            return [x, y, x * x, y * y];
        }

        foreach (double mean in (double[])[0, 0, 0, 0, 10, 10, 10, 10])
            seen.Observe([.. Enumerable.Range(0, 128).Select(_ => Final(mean))]);

        // The moments of the later states, and then a variance of −1 in y, which no lottery has.
        seen.Attainable([10, 0, 101, 1]).Should().Equal([10, 0, 101, 1], (found, wanted) => Math.Abs(found - wanted) < 1e-6);
        double[] mended = seen.Attainable([10, 0, 101, -1]);
        (mended[3] - mended[1] * mended[1]).Should().BeInRange(0, 0.5);
    }
}
