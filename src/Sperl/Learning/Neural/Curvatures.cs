using static Sperl.Tuning.NewtonSteps;

namespace Sperl;

/// <summary>
/// For each period and component of the action, running means of how steep and how curved the selves' scores are. A batch is
/// divided by those of earlier batches only: its own curvature shares its noise, and would bias the steps.
/// </summary>
internal sealed class Curvatures(int count)
{
    private readonly Sums[] earlier = new Sums[count];
    private readonly Sums[] latest = new Sums[count];

    /// <summary>Records a self's slope and perhaps its second derivative, and returns its step.</summary>
    public double NewtonStep(int index, double slope, double? bend, double scale)
    {
        latest[index] = latest[index].Plus(new(1, slope, Math.Abs(slope), bend is null ? 0 : 1, Math.Abs(bend ?? 0)), kept: 1);
        var own = earlier[index];
        if (own.Bends < 2 || own.Steepness == 0)
            return 0;
        double damping = (Math.Abs(own.Slope) / LongestMeanStep + own.Steepness / LongestTypicalStep) / own.Slopes / scale;
        return Math.Clamp(slope / (own.Curvature / own.Bends + damping), -LongestStep * scale, LongestStep * scale);
    }

    public void EndBatch()
    {
        for (int i = 0; i < count; i++)
        {
            double kept = earlier[i].Bends < LeastMemory ? 1 : Math.Min(MostKept, Memory / earlier[i].Bends);
            earlier[i] = latest[i].Plus(earlier[i], kept);
        }
        Array.Clear(latest);
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(earlier.AsSpan());
        Array.Clear(latest);
    }

    private readonly record struct Sums(double Slopes, double Slope, double Steepness, double Bends, double Curvature)
    {
        public Sums Plus(Sums other, double kept) =>
            new(
                Slopes + kept * other.Slopes,
                Slope + kept * other.Slope,
                Steepness + kept * other.Steepness,
                Bends + kept * other.Bends,
                Curvature + kept * other.Curvature
            );
    }
}
