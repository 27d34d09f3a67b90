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
    private long batches;

    /// <summary>Records a self's slope and perhaps its second derivative, and returns its step.</summary>
    public double NewtonStep(int index, double slope, double? bend, double scale)
    {
        latest[index] = latest[index].Plus(new(1, slope, Math.Abs(slope), bend is null ? 0 : 1, Math.Abs(bend ?? 0)), kept: 1);
        var own = earlier[index];
        if (own.Bends < 2 || own.Steepness == 0)
            return 0;

        // Early on, a self may meet stakes far above any that its period has seen, and one such step spoils the function. Clipping
        // biases a skewed slope, so its limit soon widens.
        double steepest = FirstSteepest * (1 + Math.Pow(batches / SteepestWidening, 2)) * own.Steepness / own.Slopes;
        double damping = (Math.Abs(own.Slope) / LongestMeanStep + own.Steepness / LongestTypicalStep) / own.Slopes / scale;
        double step = Math.Clamp(slope, -steepest, steepest) / (own.Curvature / own.Bends + damping);
        return Math.Clamp(step, -LongestStep * scale, LongestStep * scale);
    }

    public void EndBatch()
    {
        for (int i = 0; i < count; i++)
        {
            double kept = earlier[i].Bends < LeastMemory ? 1 : Math.Min(MostKept, Memory / earlier[i].Bends);
            earlier[i] = latest[i].Plus(earlier[i], kept);
        }
        batches++;
        Array.Clear(latest);
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(earlier.AsSpan());
        batches = archive.Format == 2 ? int.MaxValue : archive.Value(batches);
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
