namespace Sperl;

/// <summary>A state in which no action is allowed. Earlier selves keep away from it.</summary>
internal sealed class DeadEndException(string message) : SperlException(message);

/// <summary>Keeps an interpolated action out of the region that a reward or payoff of −∞ forbids.</summary>
internal static class AllowedActions
{
    // The search for an allowed amount is eight times as dense as the solver's default scan.
    private const int EvenSteps = 256;

    // Enough to narrow any interval to rounding error.
    private const int Bisections = 50;

    /// <summary>The proposed action if it is allowed, and otherwise the nearest that is.</summary>
    public static GridChoice Nearest(PolicyTable policy, int time, in GridSite site, GridChoice? proposed)
    {
        if (proposed is { } first && IsAllowed(policy, time, site, first, looksAhead: true))
            return first;

        GridDynamics model = policy.Model;
        var options = Enumerable.Range(0, model.Options(time, site.Status).Length).OrderBy(option => option != proposed?.Option);
        foreach (int option in options)
        {
            if (Search(policy, time, site, new(option, proposed?.Amount ?? 0, proposed?.Second ?? double.NaN)) is { } found)
                return found;
        }

        // Dead ends are located cautiously, so the solver's own action may lead to the very edge of one.
        if (proposed is { } own && IsAllowed(policy, time, site, own, looksAhead: false))
            return own;
        throw new DeadEndException($"At time {time} in state {model.Show(site)}, every action is ruled out, now or later.");
    }

    private static GridChoice? Search(PolicyTable policy, int time, GridSite site, GridChoice start)
    {
        if (!policy.Model.TryBounds(time, site, start.Option, out var bounds))
            return null;
        var (low, high) = bounds;
        double centre = Math.Clamp(start.Amount, low, high);
        bool Allows(double amount) => IsAllowed(policy, time, site, start with { Amount = amount }, looksAhead: true);

        // The steps double from a rounding error up, and then stay even.
        double even = (high - low) / EvenSteps;
        for (double distance = even / (1L << 40); ; distance += Math.Min(distance, even))
        {
            foreach (double amount in (ReadOnlySpan<double>)[Math.Max(low, centre - distance), Math.Min(high, centre + distance)])
            {
                if (Allows(amount))
                    return start with { Amount = Edge(Allows, amount, centre) };
            }
            if (!(distance > 0 && distance < high - low))
                return null;
        }
    }

    /// <summary>The last allowed amount on the way to a forbidden one, by bisection.</summary>
    public static double Edge(Func<double, bool> allows, double allowed, double forbidden)
    {
        for (int step = 0; step < Bisections; step++)
        {
            double middle = (allowed + forbidden) / 2;
            if (allows(middle))
                allowed = middle;
            else
                forbidden = middle;
        }
        return allowed;
    }

    private static bool IsAllowed(PolicyTable policy, int time, in GridSite site, GridChoice choice, bool looksAhead)
    {
        GridDynamics model = policy.Model;
        bool isLast = time + 1 == model.GivenHorizon;
        looksAhead = looksAhead && !isLast && policy.HasDeadEnds(time + 1);
        if (
            model.IsSplit
            && double.IsNegativeInfinity(
                model.Split(time, site.Status, choice.Option).Choose(site.Position, choice.Amount).Reward
            )
        )
        {
            return false;
        }

        // After a choice that is allowed, only a payoff or a dead end can rule an outcome out.
        if (model.IsSplit && !isLast && !looksAhead && !model.HasBequest)
            return true;
        foreach (var (branch, _) in model.Options(time, site.Status)[choice.Option])
        {
            bool ends = isLast || branch.Dies;
            bool mayRuleOut = branch.Dies ? model.HasBequest : isLast || looksAhead;
            if (model.IsSplit && !mayRuleOut)
                continue;
            foreach (Vec shock in branch.Shock.Probes)
            {
                var (position, reward) = model.Step(time, site, choice, branch.Status, shock);
                var next = new GridSite(branch.Status, position);
                if (double.IsNegativeInfinity(reward))
                    return false;

                // Any other fault is for whoever takes the step to report.
                if (!position.IsFinite || position.Length != site.Position.Length)
                    continue;
                if (
                    ends
                        ? double.IsNegativeInfinity(model.Payoff(time + 1, next, branch.Dies, isTail: true))
                        : looksAhead && policy.IsDeadEnd(time + 1, next)
                )
                {
                    return false;
                }
            }
        }
        return true;
    }
}
