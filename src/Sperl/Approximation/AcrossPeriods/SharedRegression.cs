using System.Numerics.Tensors;

namespace Sperl;

/// <summary>How one batch moves a <see cref="SharedRegression"/>.</summary>
/// <param name="Rate">A factor of at most 1 on the size of the step.</param>
/// <param name="Random">Orders the samples.</param>
/// <param name="Workers">The threads.</param>
/// <param name="DistinctSamples">For batches that are replayed, how many samples each period really has.</param>
internal sealed record UpdateStep(
    double Rate,
    Random Random,
    WorkerPool Workers,
    double DistinctSamples = double.PositiveInfinity
);

/// <summary>What differs between the regressions of actors and critics.</summary>
/// <param name="StepSize">Adam's, at the rate 1.</param>
/// <param name="Decay">How strongly a network's hidden weights are drawn to 0.</param>
/// <param name="HasTrend">
/// Whether an affine trend comes first, and the body counts only as far as fresh data bear it out. That suits very noisy targets
/// of a smooth function. Where the targets are far from affine, the trend would move with every shift in the states.
/// </param>
internal sealed record RegressionStyle(double StepSize, double Decay, bool HasTrend);

/// <summary>
/// Moves a <see cref="SharedFunction"/> toward one batch of targets after another, and keeps the average of its later iterates,
/// which is far less noisy than the latest. When the data outgrow its scaling, it is fitted anew to its own outputs.
/// </summary>
/// <param name="prototype">The kind of body.</param>
/// <param name="horizon">The number of periods.</param>
/// <param name="style">How it is fitted.</param>
internal sealed class SharedRegression(IApproximator prototype, int horizon, RegressionStyle style)
{
    // All of these were set by trial.
    private const int Minibatch = 128;

    // A refit after a change of scaling: a network's steps and first step size, or the passes of a mutable approximator.
    private const int RefitSteps = 300;
    private const double RefitStepSize = 0.01;
    private const int RefitPasses = 20;

    // The periods' own corrections wait until the shared parts have had their turn, and are then fitted every few updates.
    private const int UpdatesBeforeCorrections = 40;
    private const int CorrectionInterval = 4;

    // The weight of one batch in the running scaling of inputs and outputs.
    private const double ScalingRate = 0.1;

    // The smoothing rate of a body that is fitted by least squares, at the start of training.
    private const double LeastSquaresRate = 0.3;

    // Running sums and averages remember about the last 1 / n of the updates, for these n.
    private const double TrendWindows = 10;
    private const double CorrectionWindows = 5;
    private const double BodyWeightWindows = 4;
    private const double AverageWindows = 4;

    // The least share of its weight that the past keeps in one update of the affine part.
    private const double LeastMemory = 0.9;

    private AffinePart? affine;
    private BodyWeights? weights;
    private Scaling? inputs;
    private Scaling? outputs;
    private int updates;

    /// <summary>Null until the first batch.</summary>
    public SharedFunction? Current { get; private set; }

    public SharedFunction? Average { get; private set; }

    /// <param name="rows">The inputs.</param>
    /// <param name="targets">A row of outputs for each.</param>
    /// <param name="scaling">The size of the outputs, which noisy targets may overstate.</param>
    /// <param name="step">How far to move.</param>
    public void Update(Rows rows, double[] targets, Scaling scaling, UpdateStep step)
    {
        if (!TensorPrimitives.IsFiniteAll<double>(targets))
            throw new DivergenceException("Training diverged: a value that it learns from has overflowed.");
        var batch = Scaling.Of(rows.Values, rows.Width);
        inputs = inputs?.Toward(batch, ScalingRate) ?? batch;
        outputs = outputs?.Toward(scaling, ScalingRate) ?? scaling;
        if (Current is null || !Current.Input.Suits(inputs) || !Current.Output.Suits(outputs))
            Restart(rows, Current?.Predict(rows), step);

        var function = Widened(Current!, rows);
        var samples = Standardise(function, rows, targets, step);
        updates++;
        affine!.Reweigh(ForgettingFactor(style.HasTrend ? TrendWindows : CorrectionWindows));
        double[] precisions = style.HasTrend ? affine.Precisions() : [.. Enumerable.Repeat(1.0, horizon)];
        double[] predictions = new double[targets.Length];
        if (style.HasTrend)
        {
            Average!.PredictBody(samples.Features, predictions, step.Workers);
            weights!.Reweigh(ForgettingFactor(BodyWeightWindows));
            weights.Add(predictions, Residuals(function, function.Affine, samples), samples.Times, precisions);
        }

        function.PredictBody(samples.Features, predictions, step.Workers);
        double[] unexplained = Residuals(function, affine.Trend, samples);
        for (int i = 0; i < unexplained.Length; i++)
            unexplained[i] -= function.BodyWeights[i % function.Outputs] * predictions[i];
        Record(function, samples, unexplained);
        if (style.HasTrend)
            affine.FitTrend();
        if (updates >= UpdatesBeforeCorrections && updates % CorrectionInterval == 0)
            affine.FitCorrections(step.DistinctSamples);

        double[] total = affine.Total;
        double[] bodyTargets = Residuals(function, total, samples);
        for (int i = 0; i < bodyTargets.Length; i++)
            bodyTargets[i] = double.Lerp(predictions[i], bodyTargets[i], precisions[samples.Times[i / function.Outputs]]);
        var body = Descend(function.Body, samples.Features, bodyTargets, rows.Count, step.Rate * style.StepSize, step);
        var latest = function with { Body = body, Affine = total, BodyWeights = weights!.Weights, Workers = null };
        Average = Averaged(Average!, latest, AverageWindows / (updates + AverageWindows - 1));
        Current = latest with { Workers = step.Workers };
    }

    /// <summary>Forgets what was learned, and fits these targets closely.</summary>
    public void Replace(Rows rows, double[] targets, Scaling scaling, UpdateStep step)
    {
        inputs = Scaling.Of(rows.Values, rows.Width);
        outputs = scaling;
        Restart(rows, targets, step);
    }

    public void Serialise(Archive archive)
    {
        var workers = Current?.Workers;
        Current = SharedFunction.Serialise(archive, Current, prototype) is { } stored ? stored with { Workers = workers } : null;
        Average = SharedFunction.Serialise(archive, Average, prototype);
        inputs = Scaling.Serialise(archive, inputs);
        outputs = Scaling.Serialise(archive, outputs);
        archive.Serialise(ref updates);
        if (Current is null)
        {
            affine = null;
            return;
        }
        if (archive.IsReading)
            ClearSums(Current);
        affine!.Serialise(archive);
        weights!.Serialise(archive);
    }

    /// <summary>Widens the inputs' clamps to this batch's range, plus half of that range on each side.</summary>
    private static SharedFunction Widened(SharedFunction function, Rows rows)
    {
        double[] lowest = [.. function.Lowest];
        double[] highest = [.. function.Highest];
        for (int i = 0; i < rows.Width; i++)
        {
            double low = rows.Values[i];
            double high = low;
            for (int at = i; at < rows.Values.Length; at += rows.Width)
            {
                low = double.MinNative(low, rows.Values[at]);
                high = double.MaxNative(high, rows.Values[at]);
            }
            lowest[i] = Math.Min(lowest[i], low - (high - low) / 2);
            highest[i] = Math.Max(highest[i], high + (high - low) / 2);
        }
        return function with { Lowest = lowest, Highest = highest };
    }

    /// <summary>The samples in random order, as the body sees them.</summary>
    private static Standardised Standardise(SharedFunction function, Rows rows, double[] targets, UpdateStep step)
    {
        int[] order = [.. Enumerable.Range(0, rows.Count)];
        step.Random.Shuffle(order);
        int[] times = new int[rows.Count];
        float[] features = GC.AllocateUninitializedArray<float>(rows.Count * function.FeatureCount);
        double[] wanted = new double[targets.Length];
        var (level, unit) = function.Output;
        step.Workers.Share(order.Length, order.Length / SharedFunction.RowsPerTask, (_, from, to) =>
        {
            for (int i = from; i < to; i++)
            {
                times[i] = rows.Times[order[i]];
                function.Features(times[i], rows[order[i]], features.AsSpan(i * function.FeatureCount, function.FeatureCount));
                for (int k = 0; k < unit.Length; k++)
                    wanted[i * unit.Length + k] = unit[k] > 0 ? (targets[order[i] * unit.Length + k] - level[k]) / unit[k] : 0;
            }
        });
        return new(times, features, wanted);
    }

    /// <summary>Only a network's weights can be averaged. Other bodies are smoothed by their falling rate.</summary>
    private static SharedFunction Averaged(SharedFunction average, SharedFunction latest, double share)
    {
        if ((average.Body, latest.Body) is not (Network before, Network now))
            return latest;
        double[] mixed = new double[latest.Affine.Length];
        TensorPrimitives.Lerp<double>(average.Affine, latest.Affine, share, mixed);
        return latest with { Body = before.Toward(now, share), Affine = mixed };
    }

    /// <summary>The targets, less an affine function.</summary>
    private static double[] Residuals(SharedFunction function, double[] coefficients, Standardised samples)
    {
        double[] rest = [.. samples.Targets];
        for (int i = 0, at = 0; i < samples.Times.Length; i++)
        {
            for (int k = 0; k < function.Outputs; k++)
            {
                rest[at++] -= function.AffineAt(
                    coefficients,
                    samples.Times[i],
                    samples.Features.AsSpan(i * function.FeatureCount),
                    k
                );
            }
        }
        return rest;
    }

    private IApproximator Descend(
        IApproximator body,
        float[] features,
        double[] targets,
        int samples,
        double size,
        UpdateStep step
    )
    {
        if (body is Network network)
        {
            return network.Descend(
                features,
                Array.ConvertAll(targets, target => (float)target),
                new(size, Minibatch, style.Decay, step.Workers)
            );
        }
        double rate = body is IMutableApproximator ? step.Rate : LeastSquaresRate * step.Rate * step.Rate;
        return body.CheckedFit(Array.ConvertAll(features, feature => (double)feature), targets, samples, rate);
    }

    /// <summary>Adopts the latest scaling. Without targets, the outputs begin at their level.</summary>
    private void Restart(Rows rows, double[]? targets, UpdateStep step)
    {
        int count = outputs!.Unit.Length;
        double[] none = new double[horizon * count * (rows.Width + 1)];
        double[] ones = [.. Enumerable.Repeat(1.0, count)];
        var function = Widened(new(prototype, inputs!, outputs, rows[0].ToArray(), rows[0].ToArray(), none, ones), rows);
        double[] bodyTargets = targets ?? [.. Enumerable.Repeat(outputs.Level, rows.Count).SelectMany(level => level)];
        var samples = Standardise(function, rows, bodyTargets, step);

        // The running sums begin again from this batch, with the weight of a full window.
        ClearSums(function);
        Record(function, samples, new double[bodyTargets.Length]);
        affine!.Reweigh(1 / (1 - LeastMemory));
        if (style.HasTrend)
            affine.FitTrend();
        double[] rest = Residuals(function, affine.Trend, samples);

        IApproximator body = Current?.Body ?? prototype;
        if (prototype is Network network)
        {
            body = Current?.Body ?? network.Start(function.FeatureCount, count, step.Random);
            int passes = targets is null ? 0 : RefitSteps / Math.Max(1, rows.Count / Minibatch) + 1;
            for (int pass = 0; pass < passes; pass++)
                body = Descend(body, samples.Features, rest, rows.Count, RefitStepSize * (passes - pass) / passes, step);
        }
        else
        {
            double[] features = Array.ConvertAll(samples.Features, feature => (double)feature);
            for (int pass = 0; pass < (prototype is IMutableApproximator ? RefitPasses : 1); pass++)
                body = body.CheckedFit(features, rest, rows.Count, rate: 1);
        }

        Current = function with { Body = body, Affine = affine.Total };
        Average = Current;
        updates = 0;
    }

    /// <summary>The factor on running sums that makes them remember about the last 1 / windows of the updates.</summary>
    private double ForgettingFactor(double windows) => Math.Max(LeastMemory, 1 - windows / updates);

    private void ClearSums(SharedFunction function)
    {
        affine = new(horizon, function.Width, function.Outputs);
        weights = new(function.Outputs);
    }

    private void Record(SharedFunction function, Standardised samples, double[] unexplained)
    {
        int count = function.Outputs;
        for (int i = 0; i < samples.Times.Length; i++)
        {
            var features = samples.Features.AsSpan(i * function.FeatureCount);
            affine!
                .Periods[samples.Times[i]]
                .Add(features, samples.Targets.AsSpan(i * count, count), unexplained.AsSpan(i * count, count));
        }
    }

    private sealed record Standardised(int[] Times, float[] Features, double[] Targets);
}
