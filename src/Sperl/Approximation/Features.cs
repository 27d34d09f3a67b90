namespace Sperl;

/// <summary>What a linear approximator is linear in.</summary>
internal abstract class Features
{
    /// <summary>Least squares takes the cube of the number of features in time, which is seconds at this limit.</summary>
    public const int Most = 2000;

    /// <summary>Identifies built-in features in a saved policy. The user's own have no name.</summary>
    public abstract string? Name { get; }

    /// <summary>How many standard deviations the data may drift and still be resolved by these features. By trial.</summary>
    public virtual double Reach => 12;

    public abstract double Count(ReadOnlySpan<double> input);

    public abstract void Evaluate(ReadOnlySpan<double> input, Span<double> features);
}

internal sealed class PolynomialFeatures(int degree) : Features
{
    public override string Name => $"polynomial {degree}";

    public override double Count(ReadOnlySpan<double> input) =>
        MathNet.Numerics.SpecialFunctions.Binomial(input.Length + degree, degree);

    // By rising degree, so that least squares drops the highest terms when the data cannot tell them apart.
    public override void Evaluate(ReadOnlySpan<double> input, Span<double> features)
    {
        Span<int> from = stackalloc int[input.Length];
        features[0] = 1;
        for (int power = 1, count = 1; power <= degree; power++)
        {
            for (int i = 0, end = count; i < input.Length; i++)
            {
                int lower = from[i];
                from[i] = count;
                while (lower < end)
                    features[count++] = input[i] * features[lower++];
            }
        }
    }
}

internal sealed class RadialFeatures(int centres) : Features
{
    // The centres span this many standard deviations each way, which holds 95 % of normal data.
    private const double HalfWidth = 2;

    public override string Name => $"radial-basis {centres}";

    public override double Reach => 3;

    public override double Count(ReadOnlySpan<double> input) => 1 + input.Length + Math.Pow(centres, input.Length);

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> features)
    {
        features[0] = 1;
        input.CopyTo(features[1..]);
        var bumps = features[(1 + input.Length)..];
        bumps[0] = 1;
        for (int i = 0, count = 1; i < input.Length; i++, count *= centres)
        {
            for (int centre = centres - 1; centre >= 0; centre--)
            {
                double distance = (input[i] + HalfWidth) * (centres - 1) / (2 * HalfWidth) - centre;
                double height = Math.Exp(-distance * distance / 2);
                for (int k = 0; k < count; k++)
                    bumps[centre * count + k] = height * bumps[k];
            }
        }
    }
}

internal sealed class UserFeatures(Func<Vec, double[]> map) : Features
{
    public override string? Name => null;

    public override double Count(ReadOnlySpan<double> input) => map(Vec.Of(input)).Length;

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> features)
    {
        double[] values = map(Vec.Of(input));
        if (values.Length != features.Length || !values.All(double.IsFinite))
        {
            throw new ModelException(
                $"The features of {Vec.Of(input)} are {Vec.Of(values)}, but must be {features.Length} finite numbers."
            );
        }

        values.CopyTo(features);
    }
}
