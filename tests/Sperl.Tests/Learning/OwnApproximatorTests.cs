using Sperl.Control;

namespace Sperl.Tests;

public sealed class OwnApproximatorTests : Sandbox
{
    private static readonly Regulator Regulator = new(size: 1, horizon: 4);

    [Fact]
    [Trait("Category", "Slow")]
    public void A_model_that_is_trained_in_place_serves_as_the_actor_and_is_saved_with_the_policy()
    {
        var training = ActorCritic.Train(
            Regulator.Simulator,
            Regulator.Criterion,
            new() { Episodes = 20_000, Actor = new Line(sharesWeights: false) }
        );
        training.Policy.Save(PathOf("actor.json"));

        var loaded = ActorPolicy.Load(PathOf("actor.json"), Regulator.Simulator, new Line(sharesWeights: false));

        Regulator.ErrorOf(training.Policy).Should().BeLessThan(0.03);
        loaded.Act(1, 0.7).Should().Equal(training.Policy.Act(1, 0.7));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Updates_that_explode_are_undone_with_a_warning()
    {
        int fits = 0;
        var erratic = new Line(sharesWeights: false) { Factor = () => ++fits is 70 or 100 or 130 ? 1e150 : 1 };

        var training = ActorCritic.Train(Regulator.Simulator, Regulator.Criterion, new() { Episodes = 60_000, Actor = erratic });

        Regulator.ErrorOf(training.Policy).Should().BeLessThan(0.03);
        training.Warnings.Should().ContainMatch("*explode 3 times*undone*");
    }

    [Theory]
    [InlineData(LearningAlgorithm.Shared)]
    [InlineData(LearningAlgorithm.Paper)]
    public void An_approximator_whose_copies_share_their_weights_is_caught(LearningAlgorithm algorithm)
    {
        var options = new ActorCriticOptions
        {
            Episodes = 20_000,
            Algorithm = algorithm,
            Actor = new Line(sharesWeights: true),
        };

        options
            .Invoking(chosen => ActorCritic.Train(Regulator.Simulator, Regulator.Criterion, chosen))
            .Should()
            .Throw<ModelException>()
            .WithMessage("Fitting changed the Line*");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_approximator_that_predicts_row_by_row_works_unless_fitting_changes_it(bool mutates)
    {
        var options = new FittedQOptions { Episodes = 3000, Critic = new Wrapper(Approximator.Polynomial(0), mutates) };

        var train = () => FittedQLearning.Train(Lessons.Report, Lessons.PresentBias, options);

        if (mutates)
            train.Should().Throw<ModelException>().WithMessage("Fitting changed the Wrapper*");
        else
            train().Value!.Value.Should().Be(-2.5);
    }

    /// <summary>One linear output, by stochastic gradient descent.</summary>
    private sealed class Line(bool sharesWeights) : IMutableApproximator
    {
        private double[] weights = new double[32];

        /// <summary>Multiplies the constant after each pass.</summary>
        public Func<double> Factor { get; init; } = () => 1;

        public IMutableApproximator Copy() =>
            new Line(sharesWeights) { weights = sharesWeights ? weights : [.. weights], Factor = Factor };

        public void Train(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate)
        {
            int width = inputs.Length / samples;
            Span<double> guess = [0];
            for (int sample = 0; sample < samples; sample++)
            {
                var row = inputs.Slice(sample * width, width);
                Predict(row, guess);
                double step = 0.002 * rate * (targets[sample] - guess[0]);
                weights[^1] += step;
                for (int i = 0; i < width; i++)
                    weights[i] += step * row[i];
            }
            weights[^1] *= Factor();
        }

        public void Predict(ReadOnlySpan<double> input, Span<double> output)
        {
            output[0] = weights[^1];
            for (int i = 0; i < input.Length; i++)
                output[0] += weights[i] * input[i];
        }

        public double[] GetParameters() => weights;

        public void SetParameters(ReadOnlySpan<double> parameters) => parameters.CopyTo(weights);
    }

    /// <summary>Has only the members that the interface has always had.</summary>
    private sealed class Wrapper(IApproximator inner, bool mutates) : IApproximator
    {
        public IApproximator Fit(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate)
        {
            var fitted = inner.Fit(inputs, targets, samples, rate);
            if (mutates)
                inner = fitted;
            return mutates ? this : new Wrapper(fitted, mutates);
        }

        public void Predict(ReadOnlySpan<double> input, Span<double> output) => inner.Predict(input, output);

        public double[] GetParameters() => inner.GetParameters();

        public IApproximator WithParameters(ReadOnlySpan<double> parameters) =>
            new Wrapper(inner.WithParameters(parameters), mutates);
    }
}
