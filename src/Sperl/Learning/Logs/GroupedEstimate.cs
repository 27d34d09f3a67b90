using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>One estimate of a value from each group of episodes. Those of two policies pair up.</summary>
internal sealed record GroupedEstimate(double[] Values, int Episodes, string? Caveat = null)
{
    private const double UpperTail = 0.975;

    public double Mean => Values.Mean();

    /// <summary>A further, independent uncertainty, on the scale of <see cref="Margin"/>.</summary>
    public double Doubt { get; init; }

    /// <summary>Half the width of the 95 % interval.</summary>
    public double Margin =>
        double.Hypot(
            Doubt,
            StudentT.InvCDF(0, 1, Values.Length - 1, UpperTail) * Values.StandardDeviation() / Math.Sqrt(Values.Length)
        );

    /// <summary>The standard deviation of what one episode adds.</summary>
    public double Spread => Values.StandardDeviation() * Math.Sqrt((double)Episodes / Values.Length);

    public GroupedEstimate Minus(IEnumerable<double> others) =>
        this with
        {
            Values = [.. Values.Zip(others, (own, other) => own - other)],
        };

    /// <summary>The standard error is widened so that the usual 1.96 of them give Student's interval.</summary>
    public ValueEstimate ToEstimate() => new(Mean, Margin / Normal.InvCDF(0, 1, UpperTail), Episodes) { Caveat = Caveat };
}
