using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>How much a plan's choices may lose because its outcomes are only samples.</summary>
internal static class PlanCertainty
{
    /// <summary>
    /// The expected loss along the plan's paths, with each Q taken as normal. An option's error is that of its own outcomes, plus
    /// the mean error of what follows, which overstates it where two options share their future.
    /// </summary>
    /// <param name="model">With its plan made.</param>
    /// <param name="isSum">
    /// Whether values are sums of rewards. Otherwise noise has no known unit, and any at all makes the loss infinite.
    /// </param>
    public static double ExpectedLoss<TState, TAction>(EmpiricalModel<TState, TAction> model, bool isSum)
        where TState : notnull
        where TAction : notnull
    {
        var errors = new Dictionary<PlanNode, double[]>();
        for (int time = model.Table.Horizon - 1; time >= 0; time--)
        {
            foreach (var node in model.Nodes[time].Values)
                errors[node] = [.. node.Options.Select(option => Error(time, option.Outcomes))];
        }
        return model.Paths().Sum(step => step.Chance * Loss(step.Node, errors[step.Node]));

        double Error(int time, Tally tally)
        {
            if (!isSum && !tally.IsDeterministic)
                return double.PositiveInfinity;
            Observed all = default;
            double later = 0;
            foreach (var seen in tally.Outcomes)
            {
                if (!model.IsKnown(time, seen))
                    return double.PositiveInfinity;
                var next = model.Ends(time, seen) ? null : model.Nodes[time + 1][seen.Next];
                all = all.With(seen with { Mean = seen.Mean + (next?.Q[next.Chosen] ?? model.Payoff(seen.Next)!.Value) });
                later += next is null ? 0 : errors[next][next.Chosen] * seen.Count / tally.Count;
            }
            return Math.Sqrt(all.Squares / all.Count / all.Count + later * later);
        }
    }

    private static double Loss(PlanNode node, double[] errors)
    {
        if (node.Chosen < 0)
            return double.PositiveInfinity;
        double loss = 0;
        foreach (int option in Enumerable.Range(0, errors.Length).Where(option => option != node.Chosen))
        {
            double error = double.Hypot(errors[option], errors[node.Chosen]);
            if (double.IsInfinity(error))
                return error;
            double lead = (node.Q[node.Chosen] - node.Q[option]) / error;
            loss += error > 0 ? error * (Normal.PDF(0, 1, lead) - lead * Normal.CDF(0, 1, -lead)) : 0;
        }
        return loss;
    }
}
