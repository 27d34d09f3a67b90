namespace Sperl;

/// <summary>
/// Trains the <see cref="ScoreHints"/> of one period after another, each from the last one's weights. So what all actions and
/// periods have in common is learned from all their steps, which trees of their own could not do.
/// </summary>
internal sealed class HintLearner
{
    // All by trial. The first period that is fitted starts from random weights, and takes more passes.
    private const int Passes = 4;
    private const int FirstPasses = 12;
    private const int Minibatch = 64;
    private const double StepSize = 0.01;
    private const double WeightDecay = 0.02;

    // A sweep trains on at most about this many samples, which takes a second or two.
    private const int SamplesPerSweep = 1_500_000;

    private readonly Scaling input;
    private readonly int actions;
    private readonly int mostPerPass;
    private readonly SeededRandom random;
    private readonly Adam adam;
    private readonly WorkerPool oneThread = new(1);
    private bool hasTrained;

    public HintLearner(Scaling input, int actions, int horizon, int seed)
    {
        this.input = input;
        this.actions = actions;
        mostPerPass = Math.Max(Minibatch, SamplesPerSweep / horizon / Passes);
        random = new(seed, Streams.Choices);
        var shape = ScoreHints.ShapeFor(input.Level.Length, actions);
        adam = new(shape, shape.InitialWeights(random));
    }

    /// <summary>Fits the first output of each action's samples, and adds the hint to their inputs.</summary>
    public ScoreHints Fit(CriticSamples[] samples)
    {
        (int Action, int Row)[] learned = [.. samples.SelectMany((own, action) => own.Learned.Select(row => (action, row)))];
        if (learned.Length > 0)
        {
            var scores = Scaling.Of(Array.ConvertAll(learned, sample => samples[sample.Action][sample.Row][0]), width: 1);
            int passes = hasTrained ? Passes : FirstPasses;
            for (int pass = 0; pass < passes && scores.Unit[0] > 0; pass++)
            {
                random.Shuffle(learned);
                Descend(
                    samples,
                    learned.AsSpan(0, Math.Min(learned.Length, mostPerPass)),
                    scores,
                    StepSize * (passes - pass) / passes
                );
                hasTrained = true;
            }
        }
        for (int action = 0; action < actions; action++)
            samples[action] = samples[action] with { Data = WithHint(samples[action].Data, action) };
        return new(input, actions, [.. adam.Weights]);
    }

    /// <summary>A sample says nothing of the other actions, so their targets are what the network predicts just before.</summary>
    private void Descend(CriticSamples[] samples, ReadOnlySpan<(int Action, int Row)> order, Scaling scores, double stepSize)
    {
        int width = input.Level.Length;
        float[] features = new float[Minibatch * width];
        double[] predicted = new double[Minibatch * actions];
        float[] targets = new float[predicted.Length];
        for (int first = 0; first < order.Length; first += Minibatch)
        {
            var batch = order.Slice(first, Math.Min(Minibatch, order.Length - first));
            for (int i = 0; i < batch.Length; i++)
                ScoreHints.Standardise(input, samples[batch[i].Action].Data[batch[i].Row], features.AsSpan(i * width));
            adam.Shape.Predict(adam.Weights, features, predicted, batch.Length);
            for (int i = 0; i < batch.Length; i++)
            {
                var (action, row) = batch[i];
                for (int k = i * actions; k < (i + 1) * actions; k++)
                    targets[k] = (float)predicted[k];
                targets[i * actions + action] = (float)((samples[action][row][0] - scores.Level[0]) / scores.Unit[0]);
            }
            adam.Descend(features.AsMemory(0, batch.Length * width), targets, new(stepSize, Minibatch, WeightDecay, oneThread));
        }
    }

    private TreeInputs WithHint(TreeInputs data, int action)
    {
        int width = data.Width;
        double[] inputs = new double[data.Count * (width + 1)];
        float[] features = new float[Minibatch * width];
        double[] predicted = new double[Minibatch * actions];
        for (int first = 0; first < data.Count; first += Minibatch)
        {
            int count = Math.Min(Minibatch, data.Count - first);
            for (int i = 0; i < count; i++)
                ScoreHints.Standardise(input, data[first + i], features.AsSpan(i * width));
            adam.Shape.Predict(adam.Weights, features, predicted, count);
            for (int i = 0; i < count; i++)
            {
                data[first + i].CopyTo(inputs.AsSpan((first + i) * (width + 1)));
                inputs[(first + i) * (width + 1) + width] = predicted[i * actions + action];
            }
        }
        return new(width + 1, inputs, data.Lags) { HasHint = true };
    }
}
