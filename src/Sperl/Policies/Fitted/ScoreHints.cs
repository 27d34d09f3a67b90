namespace Sperl;

/// <summary>
/// A small network's guess at every action's score in one period. Each action's tree takes its guess as one more input, and so
/// believes it only as far as the samples bear it out (Wolpert's stacking).
/// </summary>
/// <param name="Input">Standardises the states.</param>
/// <param name="Actions">How many there are.</param>
/// <param name="Weights">Those of its <see cref="Perceptron"/>.</param>
internal sealed record ScoreHints(Scaling Input, int Actions, float[] Weights)
{
    // The size of Approximator.Network(). It is part of the format of saved policies.
    private const int Width = 32;
    private const int Layers = 2;

    // An input counts up to this many standard deviations from its mean. By trial.
    private const double Reach = 6;

    private readonly Perceptron shape = ShapeFor(Input.Level.Length, Actions);

    public static Perceptron ShapeFor(int inputs, int actions) => new(inputs, Width, Layers, actions);

    public static void Standardise(Scaling scaling, ReadOnlySpan<double> state, Span<float> features)
    {
        for (int i = 0; i < scaling.Level.Length; i++)
        {
            features[i] =
                scaling.Unit[i] > 0 ? (float)Math.Clamp((state[i] - scaling.Level[i]) / scaling.Unit[i], -Reach, Reach) : 0;
        }
    }

    public void Predict(ReadOnlySpan<double> state, Span<double> hints)
    {
        Span<float> features = stackalloc float[Input.Level.Length];
        Standardise(Input, state, features);
        shape.Predict(Weights, features, hints, samples: 1);
    }

    public bool IsSound(int inputs, int actions) =>
        (Input.Level.Length, Input.Unit.Length, Actions, Weights.Length) == (inputs, inputs, actions, shape.WeightCount);
}
