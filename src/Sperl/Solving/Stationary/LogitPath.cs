namespace Sperl;

/// <summary>
/// Finds a stationary logit equilibrium of one component. Newton's method usually does, and always when β = 1, where it is policy
/// iteration. If not, choices are pulled toward prior chances, by a penalty of weight τ − σ. For a large τ the equilibrium is unique, and
/// it is followed by arc length until τ = σ (as in Turocy 2005): where the path folds, τ has to rise for a while. The better the
/// prior, the shorter the path.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="from">The component's first state.</param>
/// <param name="to">The end of its states.</param>
/// <param name="values">W by state: a guess within the component, which is replaced by the equilibrium's.</param>
/// <param name="tasteShocks">σ.</param>
internal sealed class LogitPath(StationaryModel model, int from, int to, double[] values, double tasteShocks)
{
    private const double Tolerance = Rounding.Relative / 4;

    // The budgets and step controls below were set by trial. They decide how soon a path is found, and the result is checked.
    private const int NewtonSteps = 30;
    private const int PolicyIterationSteps = 900;
    private const int CorrectorSteps = 6;
    private const int ArcLengthAllowance = 100;

    // A step's arc length grows after a success. It is halved after a failure, or if the tangent turns by more than about 45°.
    private const double FirstStepLength = 0.5;
    private const double StepGrowth = 1.5;
    private const double LongestStep = 10;
    private const double ShortestStep = 1e-10;
    private const double LeastCosine = 0.7;

    // The corrector stops once its error and its last move are these shares of the distance that it may go.
    private const double CorrectorError = 1e-3;
    private const double CorrectorMove = 0.1;

    // The path starts where τ is this many times the range of the values, but low enough for its square to be finite.
    private const double StartingScale = 100;
    private const double LargestScale = 1e100;

    private readonly int first = model.ActionStart[from];

    /// <summary>Chances well above this are compared by their ratios, and those below it by their differences.</summary>
    private double smallChance;

    private double[] prior = new double[model.ActionStart[to] - model.ActionStart[from]];

    /// <summary>Newton's method from the guess. Null if it does not converge.</summary>
    public LogitEquations? FromGuess() =>
        Newton(
            new(BestResponse(), values[from..to], Math.Log(tasteShocks)),
            model.Beta == 1 ? PolicyIterationSteps : NewtonSteps
        );

    /// <summary>Follows the path from an equilibrium without shocks, whose values are the guess. Null if it is lost.</summary>
    /// <param name="played">That equilibrium's actions, with their chances.</param>
    /// <param name="random">Perturbs the prior.</param>
    /// <param name="clock">Ends a search that takes too long.</param>
    public LogitEquations? FromPrior(IEnumerable<ChoiceProbability> played, Random random, SearchClock clock)
    {
        double[] near = BestResponse();
        foreach (var (action, _, logChance) in played)
            near[action - first] = logChance;

        if (Newton(new([.. near], values[from..to], Math.Log(tasteShocks)), NewtonSteps) is { } beside)
            return beside;

        // When δ is near 1, a chance as small as 1 − δ moves the values. So later attempts watch smaller chances, in shorter steps.
        double leak = 1 - model.Delta;
        var attempts =
            from jitter in new[] { 0.1, 1, 3 }
            from control in new (double SmallChance, double LongestMove)[]
            {
                (1, 0.15),
                (leak, 0.3),
                (leak * leak, 0.1),
                (leak * leak * leak, 0.02),
            }
            from centre in new[] { near, new double[near.Length] }
            select (jitter, control.SmallChance, control.LongestMove, centre);
        foreach (var (jitter, small, longestMove, centre) in attempts)
        {
            // In a symmetric model a symmetric prior would make the path branch.
            prior = Array.ConvertAll(centre, log => log + jitter * random.NextDouble());
            smallChance = small;
            if (Follow(Math.Log(tasteShocks), longestMove, clock) is { } found)
                return found;
        }
        return null;
    }

    private double Distance(LogitEquations one, LogitEquations other)
    {
        double distance = 0;
        for (int i = 0; i < one.Chances.Length; i++)
            distance = Math.Max(distance, Math.Abs(Math.Log((one.Chances[i] + smallChance) / (other.Chances[i] + smallChance))));
        return distance;
    }

    /// <summary>
    /// The inner product of two changes at a point, in which an action that is all but never taken does not count.
    /// </summary>
    private double Product(LogitEquations at, LogitPoint one, LogitPoint other)
    {
        double sum = one.LogScale * other.LogScale;
        for (int i = 0; i < at.Chances.Length; i++)
        {
            sum +=
                at.Chances[i] > 0 ? at.Chances[i] / (at.Chances[i] + smallChance) * one.LogChances[i] * other.LogChances[i] : 0;
        }
        return sum;
    }

    private LogitEquations At(LogitPoint point) => new(model, from, values, tasteShocks, prior, point);

    /// <summary>The log chances that go with the values at hand, up to a constant for each state.</summary>
    private double[] BestResponse()
    {
        double[] logs = new double[model.ActionStart[to] - first];
        for (int state = from; state < to; state++)
        {
            var own = logs.AsSpan((model.ActionStart[state] - first)..(model.ActionStart[state + 1] - first));
            double top = double.NegativeInfinity;
            for (int i = 0; i < own.Length; i++)
            {
                int action = model.ActionStart[state] + i;
                own[i] = model.Rewards[action] + model.Beta * model.Future(state, action, values);
                top = Math.Max(top, own[i]);
            }
            foreach (ref double log in own)
                log = Math.Max(LogitEquations.LowestLog, (log - top) / tasteShocks);
        }
        return logs;
    }

    private LogitEquations? Newton(LogitPoint point, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            var equations = At(point);
            if (equations.Error <= Tolerance * equations.Size)
                return double.IsFinite(equations.Size) ? equations : null;
            if (!double.IsFinite(equations.Error))
                return null;
            point = point.Plus(1, equations.Correction());
        }
        return null;
    }

    /// <param name="target">log σ.</param>
    /// <param name="longestMove">The longest <see cref="Distance"/> of one step.</param>
    /// <param name="clock">Ends a search that takes too long.</param>
    private LogitEquations? Follow(double target, double longestMove, SearchClock clock)
    {
        if (Start(target) is not { } here)
            return null;
        LogitPoint tangent = here.Tangent();
        double length = -FirstStepLength;

        // A step that jumps to another part of the path may lead back to the start, or round a loop forever.
        double start = here.Point.LogScale;
        double mostSteps = (ArcLengthAllowance + to - from) / longestMove;
        for (int step = 0; step < mostSteps && here.Point.LogScale <= start && Math.Abs(length) > ShortestStep; step++)
        {
            clock.Tick();

            // Below rounding error, a smaller τ changes nothing.
            if (here.Point.LogScale <= Math.Max(target, Math.Log(Tolerance * here.Size)))
                return Newton(here.Point, NewtonSteps);

            double change = Math.Clamp(length / Math.Sqrt(Product(here, tangent, tangent)), -1, 1);
            bool arrives = here.Point.LogScale + change <= target;
            var predicted = At(here.Point.Plus(arrives ? target - here.Point.LogScale : change, tangent));
            var next =
                Distance(here, predicted) > longestMove ? null : Correct(predicted, arrives ? null : tangent, longestMove / 2);
            if (next is not null && arrives)
                return Newton(next.Point with { LogScale = target }, NewtonSteps);

            LogitPoint? nextTangent = next?.Tangent();
            double cosine = next is null ? 0 : Cosine(next, tangent, nextTangent!);
            if (!(Math.Abs(cosine) > LeastCosine) || next!.Point.LogScale < target)
            {
                length /= 2;
                continue;
            }

            // A tangent is for a rising τ, so past a fold it points back along the path.
            length = Math.Sign(cosine) * Math.CopySign(Math.Min(StepGrowth * Math.Abs(length), LongestStep), length);
            here = next;
            tangent = nextTangent!;
        }
        return null;
    }

    private double Cosine(LogitEquations at, LogitPoint one, LogitPoint other) =>
        Product(at, one, other) / Math.Sqrt(Product(at, one, one) * Product(at, other, other));

    /// <summary>The equilibrium at a τ so large that the future hardly moves a choice.</summary>
    private LogitEquations? Start(double target)
    {
        double largest = Spans.LargestMagnitude(model.Rewards.AsSpan(first..model.ActionStart[to]));
        double spread = (largest + tasteShocks) / (1 - model.Delta);
        foreach (int next in model.Next.AsSpan(model.OutcomeStart[first]..model.OutcomeStart[model.ActionStart[to]]))
            spread = Math.Max(spread, next < from ? Math.Abs(values[next]) : 0);
        double logScale = Math.Max(target, Math.Log(Math.Min(StartingScale * spread, LargestScale)));
        return Newton(new([.. prior], new double[to - from], logScale), NewtonSteps);
    }

    /// <summary>Newton's method across the path: at right angles to its tangent, or without one at a fixed τ.</summary>
    private LogitEquations? Correct(LogitEquations predicted, LogitPoint? tangent, double leeway)
    {
        var equations = predicted;
        for (int step = 0; step < CorrectorSteps; step++)
        {
            LogitPoint correction = equations.Correction();
            if (tangent is not null)
            {
                LogitPoint along = equations.Tangent();
                correction = correction.Plus(
                    -Product(predicted, tangent, correction) / Product(predicted, tangent, along),
                    along
                );
            }
            var next = At(equations.Point.Plus(1, correction));
            if (!(Distance(predicted, next) <= leeway && Math.Abs(next.Point.LogScale - predicted.Point.LogScale) < 1))
                return null;
            double closeEnough = Math.Max(CorrectorError * leeway * Math.Exp(next.Point.LogScale), Tolerance * next.Size);
            if (next.Error <= closeEnough && Distance(equations, next) < CorrectorMove * leeway)
                return next;
            equations = next;
        }
        return null;
    }
}
