using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>Standardises inputs. An input that does not vary gets a scale of 0, and so has no effect.</summary>
internal sealed record Standardizer(double[] Centre, double[] Scale)
{
    // The usual rule of thumb: a smaller batch does not show that the mean or the spread has moved.
    private const int EnoughToJudge = 30;

    public static Standardizer Identity(int width) => new(new double[width], [.. Enumerable.Repeat(1.0, width)]);

    /// <summary>From the centres, followed by the scales.</summary>
    public static Standardizer From(ReadOnlySpan<double> parameters, int width) =>
        new([.. parameters[..width]], [.. parameters.Slice(width, width)]);

    public static Standardizer Of(ReadOnlySpan<double> inputs, int samples)
    {
        int width = inputs.Length / samples;
        var standardizer = Identity(width);
        double[] column = new double[samples];
        for (int i = 0; i < width; i++)
        {
            for (int sample = 0; sample < samples; sample++)
                column[sample] = inputs[sample * width + i];
            double mean = ArrayStatistics.Mean(column);
            double spread = ArrayStatistics.PopulationStandardDeviation(column);
            standardizer.Centre[i] = mean;
            standardizer.Scale[i] = spread > Scaling.LeastRelativeSpread * Math.Abs(mean) ? 1 / spread : 0;
        }
        return standardizer;
    }

    /// <summary>Whether a batch with that standardizer lies within reach of this one, in standard deviations.</summary>
    public bool Suits(Standardizer batch, int samples, double reach)
    {
        for (int i = 0; i < Centre.Length; i++)
        {
            bool hasMoved =
                Math.Abs(batch.Centre[i] - Centre[i]) * Scale[i] > reach
                || (batch.Scale[i] > 0 && Scale[i] > reach * batch.Scale[i]);
            if (Scale[i] == 0 ? batch.Scale[i] > 0 : hasMoved && samples >= EnoughToJudge)
                return false;
        }
        return true;
    }

    public void Apply(ReadOnlySpan<double> input, Span<double> standard)
    {
        for (int i = 0; i < standard.Length; i++)
            standard[i] = (input[i] - Centre[i]) * Scale[i];
    }

    public void Apply(ReadOnlySpan<double> input, Span<float> standard)
    {
        for (int i = 0; i < standard.Length; i++)
            standard[i] = (float)((input[i] - Centre[i]) * Scale[i]);
    }

    public void Undo(Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = Centre[i] + (Scale[i] == 0 ? 0 : values[i] / Scale[i]);
    }
}
