namespace Sperl;

/// <summary>
/// The equations of a logit equilibrium, linearised at one point. With F = δ·E[W′] and p = exp(y), they say that r + βF − σy − (τ
/// − σ)(y − prior) is the same for all of a state's actions, and that W = Σ p (r − σy + F).
/// </summary>
internal sealed class LogitEquations
{
    // Far below where a chance underflows, but no infinity, so that it can be multiplied by 0.
    public const double LowestLog = -1e200;

    private readonly StationaryModel model;
    private readonly int from;
    private readonly int to;
    private readonly int first;
    private readonly double scale;
    private readonly double[] prior;

    // By action, less their means under p: r − σy + F, and the left side of the equation of choice.
    private readonly double[] advantages;
    private readonly double[] choiceErrors;
    private readonly double[] valueErrors;
    private LinearSystem? jacobian;

    /// <param name="model">The model.</param>
    /// <param name="from">The component's first state.</param>
    /// <param name="values">W by state, into which the point's values are written.</param>
    /// <param name="tasteShocks">σ.</param>
    /// <param name="prior">The log chances to which a τ above σ draws the selves.</param>
    /// <param name="point">The point. Its chances are normalised in place.</param>
    public LogitEquations(StationaryModel model, int from, double[] values, double tasteShocks, double[] prior, LogitPoint point)
    {
        this.model = model;
        this.from = from;
        this.prior = prior;
        to = from + point.Values.Length;
        first = model.ActionStart[from];
        scale = point.LogScale == Math.Log(tasteShocks) ? tasteShocks : Math.Exp(point.LogScale);
        Point = point;
        Chances = new double[point.LogChances.Length];
        advantages = new double[Chances.Length];
        choiceErrors = new double[Chances.Length];
        valueErrors = new double[to - from];
        point.Values.CopyTo(values, from);
        Size = Spans.LargestMagnitude(point.Values);
        for (int state = from; state < to; state++)
            Measure(state, values, tasteShocks);
    }

    public LogitPoint Point { get; }

    public double[] Chances { get; }

    /// <summary>The largest error in any state's equations, in units of reward.</summary>
    public double Error { get; private set; }

    /// <summary>The largest term in them.</summary>
    public double Size { get; private set; }

    /// <summary>Newton's step at a fixed τ.</summary>
    public LogitPoint Correction()
    {
        double[] drive = new double[Chances.Length];
        for (int i = 0; i < drive.Length; i++)
            drive[i] = Math.Max(LowestLog, choiceErrors[i] / scale);
        return Response(drive, [.. valueErrors], logScale: 0);
    }

    /// <summary>How the solution moves for each unit of log τ.</summary>
    public LogitPoint Tangent() =>
        Response([.. prior.Zip(Point.LogChances, (towards, log) => towards - log)], new double[to - from], logScale: 1);

    private Range Actions(int state) => (model.ActionStart[state] - first)..(model.ActionStart[state + 1] - first);

    /// <summary>Subtracts from a state's numbers their mean under its chances, and returns it.</summary>
    private double Centre(int state, double[] byAction)
    {
        var numbers = byAction.AsSpan(Actions(state));
        var chances = Chances.AsSpan(Actions(state));
        double mean = 0;
        for (int i = 0; i < numbers.Length; i++)
            mean += chances[i] > 0 ? chances[i] * numbers[i] : 0;
        foreach (ref double item in numbers)
            item -= mean;
        return mean;
    }

    private void Normalise(int state)
    {
        var logs = Point.LogChances.AsSpan(Actions(state));
        var chances = Chances.AsSpan(Actions(state));
        double top = double.NegativeInfinity;
        foreach (double log in logs)
            top = Math.Max(top, log);
        double sum = 0;
        for (int i = 0; i < logs.Length; i++)
        {
            chances[i] = Math.Exp(logs[i] - top);
            sum += chances[i];
        }
        double logSum = Math.Log(sum);
        Error = double.IsNaN(sum) ? double.NaN : Error;
        for (int i = 0; i < logs.Length; i++)
        {
            chances[i] /= sum;
            logs[i] = Math.Max(LowestLog, logs[i] - top - logSum);
        }
    }

    private void Measure(int state, double[] values, double tasteShocks)
    {
        model.Cancellation.ThrowIfCancellationRequested();
        Normalise(state);
        var (start, count) = Actions(state).GetOffsetAndLength(Chances.Length);
        double size = 0;
        for (int i = start; i < start + count; i++)
        {
            double reward = model.Rewards[first + i];
            double future = model.Future(state, first + i, values);
            double pull = (scale - tasteShocks) * (Point.LogChances[i] - prior[i]);
            choiceErrors[i] = reward + model.Beta * future - tasteShocks * Point.LogChances[i] - pull;
            advantages[i] = reward + future - tasteShocks * Point.LogChances[i];
            size += Chances[i] > 0 ? Chances[i] * (Math.Abs(reward) + Math.Abs(future)) : 0;
        }
        Centre(state, choiceErrors);
        valueErrors[state - from] = Centre(state, advantages) - (1 - model.Delta) * values[state];
        Size = Math.Max(Size, size + scale);
        Error = Math.Max(Error, Math.Abs(valueErrors[state - from]));
        for (int i = start; i < start + count; i++)
        {
            // An action counts by the chance that it has, or by that which it should have if this is greater.
            double due = choiceErrors[i] > 0 ? Math.Exp(Math.Min(0, Point.LogChances[i] + choiceErrors[i] / scale)) : Chances[i];
            Error = Math.Max(Error, due > 0 && Point.LogChances[i] > LowestLog ? due * Math.Abs(choiceErrors[i]) : 0);
        }
    }

    /// <summary>The change in y and W, given what moves y directly and what moves W directly.</summary>
    private LogitPoint Response(double[] drive, double[] right, double logScale)
    {
        double beta = model.Beta;
        jacobian ??= model.Equations(from, to, (_, action) => Chances[action - first] * (1 + beta * Gap(action) / scale));
        for (int state = from; state < to; state++)
        {
            for (int action = model.ActionStart[state]; action < model.ActionStart[state + 1]; action++)
                right[state - from] += Chances[action - first] * Gap(action) * drive[action - first];
        }
        double[] valueChange = jacobian.Solve(right);

        double[] futureChange = new double[drive.Length];
        for (int i = 0; i < drive.Length; i++)
            futureChange[i] = model.FutureChange(first + i, valueChange, from);
        for (int state = from; state < to; state++)
        {
            Centre(state, futureChange);
            Centre(state, drive);
        }
        Spans.AddScaled(drive, beta / scale, futureChange, drive);
        return new(drive, valueChange, logScale);
    }

    private double Gap(int action) => Chances[action - first] > 0 ? advantages[action - first] : 0;
}
