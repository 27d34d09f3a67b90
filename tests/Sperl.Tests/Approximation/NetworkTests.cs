using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class NetworkTests
{
    private readonly Random random = new(1);

    [Theory]
    [InlineData(1, 1, 1, 1, 1)]
    [InlineData(3, 5, 2, 2, 7)]
    [InlineData(9, 17, 3, 10, 70)]
    [Trait("Category", "Slow")]
    public void Backpropagation_agrees_with_finite_differences(int inputs, int width, int layers, int outputs, int samples)
    {
        const float Nudge = 1 / 128f;
        var shape = new Perceptron(inputs, width, layers, outputs);
        float[] rows = Draw(samples * inputs);
        float[] targets = Draw(samples * outputs);

        // The output layer starts at 0, which would hide the layers below it.
        var adam = new Adam(shape, shape.InitialWeights(random));
        for (int step = 0; step < 3; step++)
            adam.Descend(rows, targets, new(Rate: 0.03, samples, Decay: 0, Workers: new(1)));
        float[] gradient = new float[shape.WeightCount];
        shape.Gradient(adam.Weights, rows, targets, gradient);

        double Loss(int weight, float change)
        {
            float[] moved = [.. adam.Weights];
            moved[weight] += change;
            double[] guesses = new double[targets.Length];
            shape.Predict(moved, rows, guesses, samples);
            return guesses.Zip(targets, (guess, target) => Math.Pow(guess - target, 2) / 2).Sum();
        }

        // Rows are padded to whole vectors, with weights that no output depends on.
        var slopes = Enumerable
            .Range(0, gradient.Length)
            .Select(weight => (Exact: gradient[weight], Numeric: (Loss(weight, Nudge) - Loss(weight, -Nudge)) / (2 * Nudge)))
            .Where(slope => slope.Numeric != 0)
            .ToList();
        int weights = (inputs + 1) * width + (layers - 1) * (width + 1) * width + (width + 1 + inputs) * outputs;
        double largest = slopes.Max(slope => Math.Abs(slope.Numeric));
        slopes.Should().HaveCount(weights).And.OnlyContain(slope => Math.Abs(slope.Exact - slope.Numeric) < 3e-4 * largest);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e6, 1e-6)]
    [InlineData(1e-6, 1e6)]
    public void A_network_follows_a_wave_in_any_units(double inputUnit, double outputUnit)
    {
        double[] phases = [.. Enumerable.Range(0, 200).Select(i => i / 32.0)];
        double[] inputs = Array.ConvertAll(phases, phase => inputUnit * phase);
        double[] wave = Array.ConvertAll(phases, phase => outputUnit * Math.Sin(phase));
        double[] fitted = new double[wave.Length];

        Approximator.Network().Fit(inputs, wave, wave.Length, rate: 1).PredictBatch(inputs, fitted, wave.Length);

        fitted.Should().Equal(wave, (guess, truth) => Math.Abs(guess - truth) < 0.05 * outputUnit);
    }

    [Fact]
    public void A_network_predicts_a_batch_as_it_does_its_rows_and_is_restored_from_its_parameters()
    {
        double[] inputs = [.. Draw(2 * 50).Select(value => (double)value)];
        double[] products = [.. inputs.Chunk(2).Select(row => row[0] * row[1])];
        var network = Approximator.Network(width: 6, layers: 1).Fit(inputs, products, products.Length, rate: 1);
        var restored = Approximator.Network(width: 6, layers: 1).WithParameters(network.GetParameters());
        double[] together = new double[products.Length];
        double[] apart = new double[products.Length];

        network.PredictBatch(inputs, together, products.Length);
        for (int row = 0; row < products.Length; row++)
            restored.Predict(inputs.AsSpan(2 * row, 2), apart.AsSpan(row, 1));

        together.Should().Equal(apart).And.OnlyHaveUniqueItems();
    }

    private float[] Draw(int count) => [.. Normal.Samples(random, 0, 1).Take(count).Select(value => (float)value)];
}
