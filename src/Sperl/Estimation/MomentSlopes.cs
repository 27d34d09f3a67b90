using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>
/// The slopes of the moments, by central differences over wide steps. Moments from a grid or a simulation move in small jumps, so
/// a short step measures one jump or none. A step is wide enough once the changes on its two sides agree.
/// </summary>
internal sealed class MomentSlopes : IDerivatives
{
    /// <summary>A roughness that biases the slope of a smooth moment, such as an exponential, by under 1 %.</summary>
    private const double Smooth = 0.1;

    // Steps as shares of a parameter's size or range. The first is wide enough for the sample's life cycles.
    private const double FirstStep = 0.01;
    private const double LargestStep = 0.1;
    private const double StepFactor = 3;
    private const int MostResizings = 16;

    // A step should move the moments by a standard error to each side, as the estimate's own error does.
    private const double LeastChange = 2;

    // A change below this share of the moments' size is rounding error.
    private const double NoChange = 1e-12;

    // The least eigenvalue that differences over such steps can tell from 0, even where the moments are straight. By trial.
    private const double EigenvalueFloor = 1e-9;

    private readonly MomentTargets targets;
    private readonly ObjectiveValue centre;
    private readonly Evaluator evaluate;

    /// <summary>By parameter, the step as a share of its size.</summary>
    private readonly double[] relativeSteps;

    public MomentSlopes(
        MomentTargets targets,
        FreeParameter[] parameters,
        ObjectiveValue centre,
        Evaluator evaluate,
        MomentSlopes? earlier
    )
    {
        this.targets = targets;
        this.centre = centre;
        this.evaluate = evaluate;
        relativeSteps = [.. earlier?.relativeSteps ?? Enumerable.Repeat(FirstStep, parameters.Length)];
        Difference[] differences = [.. parameters.Select(Differentiate)];
        var residuals = targets.Residuals(centre.Terms);
        Gradient = CreateVector.Dense(parameters.Length, i => -(differences[i].Slopes * residuals));
        Information = CreateMatrix.Dense(parameters.Length, parameters.Length, (i, j) =>
            differences[i].Slopes * differences[j].Slopes
        );
        DiscountingSlopes = new double[parameters.Length];
        Roughness = Array.ConvertAll(differences, difference => difference.Roughness);
    }

    public Vector<double> Gradient { get; }

    public Matrix<double> Information { get; }

    public Matrix<double> OuterProduct => Information;

    public double[] DiscountingSlopes { get; }

    /// <summary>By parameter, the gap between the changes on the two sides of the step, as a share of their sum.</summary>
    public double[] Roughness { get; }

    /// <summary>A smooth moment's slope is off by about the square of the roughness, and an eigenvalue by the square of that.</summary>
    public double LeastEigenvalue => Math.Max(EigenvalueFloor, Math.Pow(Math.Min(Smooth, Roughness.DefaultIfEmpty().Max()), 4));

    private Difference Differentiate(FreeParameter parameter, int index)
    {
        double size = centre.At[index] == 0 ? 1 : Math.Abs(centre.At[index]);
        double largest = LargestStep * Math.Min(Math.Max(1, size), parameter.High - parameter.Low);
        Difference Over(double step) => Measure(parameter, index, Math.Min(step, largest));

        // Wider steps are tried first: a jagged moment looks smooth between its jumps, with the wrong slope.
        Difference best = Over(relativeSteps[index] * size);
        for (int resizing = 0; resizing < MostResizings && best.Change < LeastChange && best.Step < largest; resizing++)
            best = Over(best.Step * Math.Max(StepFactor, LeastChange / best.Change));
        Difference first = best;
        best = Smoothest(best, tried => tried.Step < largest ? Over(tried.Step * StepFactor) : null);
        if (best == first)
            best = Smoothest(best, tried => tried.Change >= StepFactor * LeastChange ? Over(tried.Step / StepFactor) : null);

        relativeSteps[index] = best.Step / size;
        return best;
    }

    /// <summary>Goes on resizing the step while the moments are rough over it, and each new step makes them less so.</summary>
    private static Difference Smoothest(Difference best, Func<Difference, Difference?> resize)
    {
        for (int resizing = 0; resizing < MostResizings && best.Roughness > Smooth; resizing++)
        {
            if (resize(best) is not { Change: > 0 } next || next.Roughness >= best.Roughness)
                break;
            best = next;
        }
        return best;
    }

    private Difference Measure(FreeParameter parameter, int index, double step)
    {
        double at = centre.At[index];
        ObjectiveValue? Beside(double offset)
        {
            double[] moved = [.. centre.At];
            moved[index] = at + offset;
            return offset != 0 && moved[index] >= parameter.Low && moved[index] <= parameter.High
                ? evaluate(moved, centre)
                : null;
        }

        // At a bound, or where the model is refused, both steps go to the other side.
        var (below, above) = (Beside(-step), Beside(step));
        var (low, middle, high) = (below, above) switch
        {
            (null, not null) => (centre, above, Beside(2 * step)),
            (not null, null) => (Beside(-2 * step), below, centre),
            _ => (below, centre, above),
        };
        if (low is null || high is null)
        {
            bool canShrink = step > Rounding.Relative * Math.Max(1, Math.Abs(at));
            return canShrink ? Measure(parameter, index, step / (StepFactor * StepFactor)) : Flat(step);
        }

        var lower = targets.Whiten(Spans.Difference(middle.Terms, low.Terms));
        var upper = targets.Whiten(Spans.Difference(high.Terms, middle.Terms));
        double change = (lower + upper).L2Norm();
        if (change <= NoChange * targets.Whiten(centre.Terms).L2Norm())
            return Flat(step);

        // The slope at the centre of the parabola through the three points, or at the end that the centre is.
        double side =
            low == centre ? -1
            : high == centre ? 1
            : 0;
        var slopes = ((lower + upper) / 2 + side * (upper - lower)) / step;
        return new(step, slopes, change, (upper - lower).L2Norm() / change);
    }

    private Difference Flat(double step) => new(step, CreateVector.Dense<double>(targets.Count), Change: 0, Roughness: 0);

    /// <param name="Step">The distance between the three points.</param>
    /// <param name="Slopes">Of the moments, in independent standard errors.</param>
    /// <param name="Change">From the first point to the last, in standard errors.</param>
    /// <param name="Roughness">The second difference over the first.</param>
    private sealed record Difference(double Step, Vector<double> Slopes, double Change, double Roughness);
}
