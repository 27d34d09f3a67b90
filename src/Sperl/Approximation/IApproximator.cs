namespace Sperl;

/// <summary>
/// A function from vectors to vectors that can be fitted to samples. It is immutable: fitting returns a new one, so a learner
/// starts every table that it needs from the one that it is given. A network that is trained in place implements
/// <see cref="IMutableApproximator"/>.
/// </summary>
public interface IApproximator
{
    /// <summary>Returns this function moved toward the samples, in the sense of least squares.</summary>
    /// <param name="inputs">One row for each sample, laid end to end.</param>
    /// <param name="targets">Likewise. Rows have the same lengths in every later call.</param>
    /// <param name="samples">The number of rows.</param>
    /// <param name="rate">Smoothing: the weight of these samples, above 0. The earlier ones keep 1 − rate.</param>
    IApproximator Fit(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate);

    /// <summary>
    /// Evaluates a function that has been fitted. Learners call it from several threads only if <c>MaxThreads</c> is set.
    /// </summary>
    void Predict(ReadOnlySpan<double> input, Span<double> output);

    /// <summary>Evaluates many rows, laid end to end. Implement it if that is faster than one row after another.</summary>
    void PredictBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int samples)
    {
        for (int sample = 0; sample < samples; sample++)
        {
            int width = inputs.Length / samples;
            int count = outputs.Length / samples;
            Predict(inputs.Slice(sample * width, width), outputs.Slice(sample * count, count));
        }
    }

    /// <summary>All that <see cref="Predict"/> depends on, for saving. It may throw if nothing is ever saved.</summary>
    double[] GetParameters();

    /// <summary>The function that these parameters were taken from.</summary>
    IApproximator WithParameters(ReadOnlySpan<double> parameters);
}
