using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>
/// The derivatives of each cell's log chance, by central differences, and the sums of them that estimation needs.
/// </summary>
internal sealed class Scores : IDerivatives
{
    // Each parameter's step is sized to move the log chances by about this much, whatever its unit.
    private const double WantedChange = 1e-4;
    private const double NoChange = 1e-11;

    // A one-sided difference is accurate only to first order, so its step is this many times shorter.
    private const double OneSidedShortening = 100;

    // The first step is about the cube root of the machine's precision. Both steps are shares of the parameter's size.
    private const double FirstStep = 1e-5;
    private const double LargestStep = 0.01;

    // A step is resized until it is within a factor of the wanted one. These three were set by trial.
    private const int Resizings = 6;
    private const double LargestGrowth = 1e4;
    private const double AcceptedFactor = 30;

    // Below this logarithm a chance is about to underflow.
    private const double NegligibleLogChance = -700;

    private readonly ICellCounts likelihood;
    private readonly ObjectiveValue centre;
    private readonly Evaluator evaluate;
    private readonly double[] steps;

    public Scores(ICellCounts likelihood, FreeParameter[] parameters, ObjectiveValue centre, Evaluator evaluate, Scores? earlier)
    {
        this.likelihood = likelihood;
        this.centre = centre;
        this.evaluate = evaluate;
        steps = earlier?.steps ?? Array.ConvertAll(centre.At, at => FirstStep * (at == 0 ? 1 : Math.Abs(at)));
        DiscountingSlopes = new double[parameters.Length];
        double[][] slopes = [.. parameters.Select(Differentiate)];
        double[] counts = [.. likelihood.Counts];
        double[] expected = [.. likelihood.Visits.Select((visits, cell) => visits * Math.Exp(centre.Terms[cell]))];
        Gradient = CreateVector.Dense(slopes.Length, i => Spans.Dot(counts, slopes[i]));
        OuterProduct = Products(slopes, counts);
        Information = Products(slopes, expected);
    }

    /// <summary>Of the log-likelihood.</summary>
    public Vector<double> Gradient { get; }

    /// <summary>Σ score · scoreᵀ over the observations, whose inverse is the covariance of the estimates.</summary>
    public Matrix<double> OuterProduct { get; }

    /// <summary>The same sum as the model expects it in the observed states: Fisher's information.</summary>
    public Matrix<double> Information { get; }

    /// <summary>By parameter, the most that a unit of it moves β, β̂ or δ.</summary>
    public double[] DiscountingSlopes { get; }

    public double LeastEigenvalue => Covariance.Singular;

    private static Matrix<double> Products(double[][] slopes, double[] weights) =>
        CreateMatrix.Dense(slopes.Length, slopes.Length, (i, j) =>
        {
            double sum = 0;
            for (int cell = 0; cell < weights.Length; cell++)
                sum += weights[cell] * (slopes[i][cell] * slopes[j][cell]);
            return sum;
        });

    private double[] Differentiate(FreeParameter parameter, int index)
    {
        double[] slopes = new double[centre.Terms.Length];
        double largestStep = LargestStep * Math.Min(Math.Max(1, Math.Abs(centre.At[index])), parameter.High - parameter.Low);
        for (int resizing = 0; resizing < Resizings && parameter.Low < parameter.High; resizing++)
        {
            double step = steps[index];
            ObjectiveValue above = Beside(index, Math.Min(parameter.High, centre.At[index] + step));
            ObjectiveValue below = Beside(index, Math.Max(parameter.Low, centre.At[index] - step));
            double width = above.At[index] - below.At[index];
            if (width == 0)
                break;
            double change = Differences(above, below, slopes);
            for (int cell = 0; cell < slopes.Length; cell++)
                slopes[cell] = change < NoChange ? 0 : slopes[cell] / width;
            DiscountingSlopes[index] = above.Discounting.Zip(below.Discounting, (a, b) => Math.Abs(a - b) / width).Max();

            // At a bound, or where the model is refused on one side, the difference is one-sided.
            double wanted = above == centre || below == centre ? WantedChange / OneSidedShortening : WantedChange;
            steps[index] = Math.Min(largestStep, step * Math.Min(LargestGrowth, wanted / change));
            if (steps[index] < AcceptedFactor * step && step < AcceptedFactor * steps[index])
                break;
        }
        return slopes;
    }

    private ObjectiveValue Beside(int index, double value)
    {
        double[] at = [.. centre.At];
        at[index] = value;
        return (value == centre.At[index] ? null : evaluate(at, centre)) ?? centre;
    }

    /// <summary>Writes each cell's change, and returns their root mean square over the observations.</summary>
    private double Differences(ObjectiveValue above, ObjectiveValue below, double[] changes)
    {
        double squares = 0;
        double count = 0;
        for (int cell = 0; cell < changes.Length; cell++)
        {
            double change = above.Terms[cell] - below.Terms[cell];
            bool matters = likelihood.Counts[cell] > 0 || centre.Terms[cell] > NegligibleLogChance;
            changes[cell] = matters && double.IsFinite(change) ? change : 0;
            squares += likelihood.Counts[cell] * changes[cell] * changes[cell];
            count += likelihood.Counts[cell];
        }
        return Math.Sqrt(squares / count);
    }
}
