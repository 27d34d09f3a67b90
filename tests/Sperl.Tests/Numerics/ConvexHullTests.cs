namespace Sperl.Tests;

public sealed class ConvexHullTests
{
    [Theory]
    [InlineData(1, 5)]
    [InlineData(2, 60)]
    [InlineData(5, 3)]
    [InlineData(8, 40)]
    public void No_corner_leads_nearer_to_the_point_than_the_mixture_is(int dimension, int count)
    {
        var random = new Random(dimension);
        double[] Draw(double size) => [.. Enumerable.Range(0, dimension).Select(_ => size * (2 * random.NextDouble() - 1))];

        for (int trial = 0; trial < 200; trial++)
        {
            // Some corners are given twice.
            double[][] corners = [.. Enumerable.Range(0, count).Select(_ => Draw(1))];
            corners = [.. corners, .. corners[..2]];
            double[] point = Draw(2 * random.NextDouble());

            var mixture = ConvexHull.NearestMixture(corners, point);

            mixture.Should().OnlyContain(part => part.Share > 0);
            mixture.Sum(part => part.Share).Should().BeApproximately(1, 1e-14);
            double[] nearest = [.. point.Select((_, k) => mixture.Sum(part => part.Share * corners[part.Corner][k]))];
            double Progress(double[] corner) => point.Select((_, k) => (corner[k] - nearest[k]) * (point[k] - nearest[k])).Sum();
            corners.Max(Progress).Should().BeLessThan(1e-9);
        }
    }
}
