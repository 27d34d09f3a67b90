namespace Sperl.Portfolio;

/// <summary>
/// Maximises q·w − ½ wᵀHw within bounds on the weights, by the primal active-set method (Nocedal and Wright, Numerical
/// Optimization, section 16.5). Each solve starts from the last one's answer and factor, so a run of similar problems is cheap.
/// A step costs about k·n for k weights that are not zero.
/// </summary>
internal sealed class QuadraticProgram
{
    // What can block a step, besides the bound of the free weight with that index.
    private const int None = -1;
    private const int Budget = -2;

    // A multiplier counts as zero below this share of the gradient, or below this multiple of the residual on the free weights.
    private const double Rounding = 1e-12;
    private const double ResidualMargin = 4;

    // The method needs about one step for each weight. These limits only stop it from cycling on a nearly singular matrix.
    private const int BaseSteps = 100;
    private const int StepsPerWeight = 50;

    // One gradient may release an extra bound for every this many free weights. Chosen by trial.
    private const int FreeWeightsPerExtraRelease = 8;

    private readonly WeightBounds bounds;
    private readonly Cholesky factor;
    private readonly List<int> free = [];
    private readonly bool[] isFree;
    private readonly double[] weights;
    private readonly double[] gradient;
    private readonly double[] direction;
    private readonly double[] scratch;
    private double[][] hessian;

    // While the budget binds, at least one weight is free, and the gradient there is the budget's multiplier.
    private bool budgetBinds;

    public QuadraticProgram(double[][] hessian, WeightBounds bounds, CancellationToken cancellation = default)
    {
        this.hessian = hessian;
        this.bounds = bounds;
        int count = hessian.Length;
        factor = new Cholesky(count);
        isFree = new bool[count];
        gradient = new double[count];
        direction = new double[count];
        scratch = new double[count];
        weights = bounds.Feasible();
        budgetBinds = bounds.FullyInvested;

        free.AddRange(Enumerable.Range(0, count).Where(i => weights[i] > bounds.Low[i] && weights[i] < bounds.High[i]));
        if (budgetBinds && free.Count == 0)
            free.Add(0);
        UseHessian(hessian, cancellation);
    }

    /// <summary>Changes H, and keeps the last answer as the next start.</summary>
    public void UseHessian(double[][] matrix, CancellationToken cancellation = default)
    {
        hessian = matrix;
        int[] wasFree = [.. free];
        free.Clear();
        factor.Clear();
        foreach (int asset in wasFree)
        {
            cancellation.ThrowIfCancellationRequested();
            Free(asset);
        }
    }

    /// <summary>The best weights for this q. They are valid until the next call.</summary>
    public ReadOnlySpan<double> Maximise(ReadOnlySpan<double> linear, CancellationToken cancellation = default)
    {
        double tolerance = Rounding * Spans.LargestMagnitude(linear);
        if (!double.IsFinite(tolerance))
            throw TerminalWealth.Overflow();
        UpdateGradient(linear);
        for (int step = 0; step < BaseSteps + StepsPerWeight * weights.Length; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!StepToOptimumOfFreeWeights())
                continue;
            if (budgetBinds)
                RestoreBudget();
            UpdateGradient(linear);
            if (!ReleaseBounds(tolerance))
                return weights;
        }
        throw NearlySingular();
    }

    private static SperlException NearlySingular() =>
        new("The best weights were not found, because the covariance is nearly singular. Use shrinkage.");

    /// <summary>Rounding errors in the sum would otherwise add up over thousands of solves.</summary>
    private void RestoreBudget()
    {
        int asset = free[0];
        weights[asset] = Math.Clamp(weights[asset] + (bounds.Budget - weights.Sum()), bounds.Low[asset], bounds.High[asset]);
    }

    private void UpdateGradient(ReadOnlySpan<double> linear)
    {
        linear.CopyTo(gradient);
        Matrices.AddProduct(gradient, -1, hessian, weights);
    }

    /// <summary>False if a bound came first. That bound then joins the active set.</summary>
    private bool StepToOptimumOfFreeWeights()
    {
        var step = NewtonStep();
        double share = 1;
        int blocking = None;
        double bought = 0;
        for (int i = 0; i < step.Length; i++)
        {
            int asset = free[i];
            double room = (step[i] > 0 ? bounds.High[asset] : bounds.Low[asset]) - weights[asset];
            if (step[i] != 0 && room / step[i] < share)
            {
                share = room / step[i];
                blocking = i;
            }
            bought += step[i];
        }
        if (!budgetBinds && bought > 0 && double.IsFinite(bounds.Budget))
        {
            double room = Math.Max(0, bounds.Budget - weights.Sum());
            if (room / bought < share)
            {
                share = room / bought;
                blocking = Budget;
            }
        }

        for (int i = 0; i < step.Length; i++)
        {
            int asset = free[i];
            weights[asset] = Math.Clamp(weights[asset] + share * step[i], bounds.Low[asset], bounds.High[asset]);

            // A partial Newton step shrinks the gradient in proportion, up to the budget's multiplier, which is found again.
            gradient[asset] = (1 - share) * gradient[asset];
        }
        if (blocking == Budget)
            budgetBinds = true;
        else if (blocking != None)
            Fix(blocking, atHigh: step[blocking] > 0);
        return blocking == None;
    }

    /// <summary>The move of the free weights to their optimum, which sums to zero while the budget binds.</summary>
    private Span<double> NewtonStep()
    {
        var step = direction.AsSpan(0, free.Count);

        // Taking out most of the multiplier first keeps a nearly linear problem accurate.
        double level = budgetBinds ? gradient[free[0]] : 0;
        for (int i = 0; i < step.Length; i++)
            step[i] = gradient[free[i]] - level;
        factor.SolveLower(step);
        if (budgetBinds)
        {
            var ones = scratch.AsSpan(0, step.Length);
            ones.Fill(1);
            factor.SolveLower(ones);
            Spans.AddScaled(step, -Spans.Dot(ones, step) / Spans.Dot(ones, ones), ones);
        }
        factor.SolveUpper(step);
        return step;
    }

    /// <summary>Frees weights whose multipliers have the wrong sign. False if none has: the KKT conditions then hold.</summary>
    private bool ReleaseBounds(double tolerance)
    {
        double multiplier = budgetBinds ? gradient[free[0]] : 0;
        double noise = tolerance;
        foreach (int asset in free)
        {
            noise = Math.Max(
                noise,
                Rounding * Math.Abs(gradient[asset]) + ResidualMargin * Math.Abs(gradient[asset] - multiplier)
            );
        }

        double Violation(int asset)
        {
            double slope = gradient[asset] - multiplier;
            bool canMove = slope > 0 ? weights[asset] < bounds.High[asset] : weights[asset] > bounds.Low[asset];
            return !isFree[asset] && canMove ? Math.Abs(slope) : 0;
        }
        double largest = 0;
        for (int asset = 0; asset < weights.Length; asset++)
            largest = Math.Max(largest, Violation(asset));

        if (budgetBinds && !bounds.FullyInvested && -multiplier > Math.Max(largest, noise))
        {
            budgetBinds = false;
            return true;
        }
        if (largest <= noise)
            return false;

        // A new gradient costs more than a new row of the factor, so other large violations are released too.
        int most = free.Count + 1 + free.Count / FreeWeightsPerExtraRelease;
        for (int asset = 0; asset < weights.Length; asset++)
        {
            double violation = Violation(asset);
            if (violation == largest || (violation > largest / 2 && free.Count + 1 < most))
                Free(asset);
        }
        return true;
    }

    private void Free(int asset)
    {
        free.Add(asset);
        isFree[asset] = true;
        for (int i = 0; i < free.Count; i++)
            scratch[i] = hessian[asset][free[i]];
        if (!factor.TryAppend(scratch))
            throw NearlySingular();
    }

    private void Fix(int position, bool atHigh)
    {
        int asset = free[position];
        weights[asset] = atHigh ? bounds.High[asset] : bounds.Low[asset];
        isFree[asset] = false;
        free.RemoveAt(position);
        factor.Remove(position);
    }
}
