namespace Sperl.Tests;

public sealed class TreeTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(1e-6, 1e3)]
    public void A_model_tree_fits_a_quadratic_exactly_with_one_leaf_in_any_units(double unit, double level)
    {
        static double Quadratic(double x, double y) => 1e6 + x * y - 2 * x * x + y;
        var data = Inputs(200, 2, value => level + unit * value);

        var tree = Fit(data, row => Quadratic((data[row][0] - level) / unit, (data[row][1] - level) / unit));

        tree.Leaves.Should().ContainSingle();
        At(tree, level + 0.3 * unit, level + 0.8 * unit).Should().BeApproximately(Quadratic(0.3, 0.8), 1e-5);
    }

    [Fact]
    public void A_model_tree_finds_a_jump_and_a_kink()
    {
        static double Broken(double x) => x < 0.37 ? 5 : Math.Abs(x - 0.7);
        var data = Inputs(2000, 1);

        var tree = Fit(data, row => Broken(data[row][0]));

        foreach (double x in new[] { 0.1, 0.36, 0.38, 0.6, 0.7, 0.9 })
            At(tree, x).Should().BeApproximately(Broken(x), 0.02);
    }

    [Fact]
    public void The_leverage_of_a_line_is_that_of_the_textbook()
    {
        var data = Inputs(100, 1);
        double mean = data.Inputs.Average();

        var tree = Fit(data, row => data[row][0]);

        double expected = 1.0 / 100 + Math.Pow(0.9 - mean, 2) / data.Inputs.Sum(x => Math.Pow(x - mean, 2));
        tree.Predict([0.9], new double[1]).Leverage.Should().BeApproximately(expected, 1e-12);
    }

    [Theory]
    [InlineData(3, 0)]
    [InlineData(0, 3)]
    public void A_model_tree_drops_borrowed_samples_whose_level_or_slope_differs(double shift, double tilt)
    {
        var data = Inputs(900, 1) with { Lags = [.. Enumerable.Range(0, 900).Select(row => row % 9 - 4)] };

        var tree = Fit(data, row => data.Lags[row] == 0 ? shift + tilt * (data[row][0] - 0.5) : 0);

        At(tree, 0.9).Should().BeApproximately(shift + 0.4 * tilt, 1e-9);
    }

    [Fact]
    public void A_frequency_tree_cuts_between_the_two_samples_at_which_a_class_ends()
    {
        var data = Inputs(1000, 2);
        int[] classes = [.. Enumerable.Range(0, 1000).Select(row => data[row][1] < 0.613 ? 0 : 1)];

        var tree = FrequencyTree.Grow(data, classes, classCount: 2);

        tree.Splits.Should().ContainSingle().Which.At.Should().BeApproximately(0.613, 0.005);
        (tree.At([0.5, 0.6])[1], tree.At([0.5, 0.63])[0]).Should().Be((0, 0));
    }

    private static TreeInputs Inputs(int count, int width, Func<double, double>? map = null)
    {
        var random = new Random(1);
        return new(
            width,
            [.. Enumerable.Range(0, count * width).Select(_ => random.NextDouble()).Select(map ?? (value => value))],
            new int[count]
        );
    }

    private static ModelTree Fit(TreeInputs data, Func<int, double> target)
    {
        int[] rows = [.. Enumerable.Range(0, data.Count)];
        return ModelTreeGrower.Grow(data, [.. rows.Select(target)], rows, guides: [0], bounded: 1);
    }

    private static double At(ModelTree tree, params double[] input)
    {
        double[] output = [0];
        tree.Predict(input, output);
        return output[0];
    }
}
