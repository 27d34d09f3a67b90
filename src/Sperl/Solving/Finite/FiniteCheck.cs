namespace Sperl;

/// <summary>A sweep that keeps the policy, and notes what each self would have chosen.</summary>
internal sealed class FiniteCheck<TState, TAction>(Problem<TState, TAction> problem, DecisionRule[] rules)
    where TState : notnull
    where TAction : notnull
{
    private const string MixRemark = "A self that randomises was compared with single actions, and not with other chances.";

    private readonly FiniteMdp<TState, TAction> model = problem.Model;

    // A period's regrets are allocated when its first self deviates, so checking an equilibrium allocates none.
    private readonly Regrets?[] regrets = new Regrets[rules.Length];
    private double shockScale;
    private bool hasNonlinearMix;

    /// <param name="forever">
    /// Under an infinite horizon, sums the last period's gains over all time, with δ as the discount.
    /// </param>
    /// <param name="assumption">What was assumed of the policy, for the verdict to mention.</param>
    public EquilibriumCheck<TState, TAction> Run(Func<double[], double[]>? forever = null, string? assumption = null)
    {
        shockScale = problem.TasteShocks * (problem.Preferences.DiscountWeights?[0] ?? 0);
        Merging? merging = problem.Evaluate(rules, Examine).Merging;
        double[][] gains = Array.ConvertAll(regrets, period => period?.Gains ?? []);
        return new(gains, ExpectedGain(gains, forever), (time, position) =>
            new(
                time,
                model.StateAt(time, position),
                model.ActionOf(regrets[time]!.Prescribed[position]),
                model.ActionOf(regrets[time]!.Preferred[position]),
                gains[time][position]
            )
        )
        {
            Remarks = string.Concat(
                new[] { assumption, hasNonlinearMix ? MixRemark : null, merging?.ToString() }
                    .OfType<string>()
                    .Select(remark => $" {remark}")
            ),
        };
    }

    private void Examine(int time, int position, ActionValues values)
    {
        if (shockScale > 0)
        {
            ExamineChances(time, position, values);
            return;
        }
        if (rules[time].Mixes?[position] is not { } mix)
        {
            int played = values.IndexOf(rules[time].Choices[position]);
            int best = values.Best(played);
            if (best != played)
            {
                Note(
                    time,
                    position,
                    values.ChoiceAt(played),
                    values.ChoiceAt(best),
                    Math.Max(values[best] - values[played], double.Epsilon)
                );
            }
            return;
        }

        if (values.ScoreOfMix() is { } own)
        {
            ExamineMix(time, position, values, mix, own);
            return;
        }

        // Under a linear criterion, a mixture is right only if nothing beats any of its actions.
        int top = values.Best(0);
        int worst = top;
        double gain = 0;
        foreach (var (choice, chance, _) in mix)
        {
            int played = values.IndexOf(choice);
            if (values[played] >= values[top] || !values.IsBeaten(played, top))
                continue;
            gain += chance * (values[top] - values[played]);
            worst = values[played] < values[worst] ? played : worst;
        }
        if (gain > 0)
            Note(time, position, values.ChoiceAt(worst), values.ChoiceAt(top), gain);
    }

    /// <summary>Under a non-linear criterion a mixture may be worse than each of its actions, or better than all.</summary>
    private void ExamineMix(int time, int position, ActionValues values, ChoiceProbability[] mix, double own)
    {
        hasNonlinearMix = true;
        int top = values.Best(0);
        int preferred = values.ChoiceAt(top);
        int givenUp = mix.OrderBy(played => played.Choice == preferred).ThenByDescending(played => played.Chance).First().Choice;
        if (values.ExceedsRounding(values[top] - own, top, values.IndexOf(givenUp)))
            Note(time, position, givenUp, preferred, values[top] - own);
    }

    /// <summary>Under taste shocks the gain is σ times the divergence of the chances from the logit ones.</summary>
    private void ExamineChances(int time, int position, ActionValues values)
    {
        var (logits, _) = values.Logit(shockScale);
        double[] shortfall = Array.ConvertAll(logits, logit => logit.Chance);
        double gain = 0;
        foreach (var (index, (choice, chance, logChance)) in rules[time].At(position).Index())
        {
            int action = values.IndexOf(choice, guess: index);
            shortfall[action] -= chance;
            if (chance > 0)
                gain += chance * shockScale * (logChance - Math.Max(logits[action].LogChance, double.MinValue));
        }
        int tooRare = Array.IndexOf(shortfall, shortfall.Max());
        int tooOften = Array.IndexOf(shortfall, shortfall.Min());
        int likeliest = values.IndexOf(rules[time].Choices[position]);
        if (gain > Rounding.Relative * shockScale && values.ExceedsRounding(gain, likeliest, likeliest))
            Note(time, position, values.ChoiceAt(tooOften), values.ChoiceAt(tooRare), gain);
    }

    private void Note(int time, int position, int prescribed, int preferred, double gain)
    {
        int states = rules[time].Choices.Length;
        var period = LazyInitializer.EnsureInitialized(ref regrets[time], () =>
        {
            MemoryBudget.Reserve(
                (2.0 * sizeof(int) + sizeof(double)) * states,
                "Listing the deviations",
                "Use fewer states or periods."
            );
            return new(new int[states], new int[states], new double[states]);
        });
        period.Prescribed[position] = prescribed;
        period.Preferred[position] = preferred;
        period.Gains[position] = gain;
    }

    private double ExpectedGain(double[][] gains, Func<double[], double[]>? forever)
    {
        double discount = forever is null ? 1 : problem.Preferences.Geometric!.Value.Delta;
        int last = Array.FindLastIndex(gains, period => period.Length > 0);
        double[] chances = Occupancy.AtStart(model);
        double expected = 0;
        for (int time = 0; time <= last; time++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            double[] met = forever is not null && time == gains.Length - 1 ? forever(gains[time]) : gains[time];
            expected += Math.Pow(discount, time) * met.Zip(chances, (gain, chance) => chance > 0 ? gain * chance : 0).Sum();
            chances = Occupancy.Advance(model, time, chances, position => rules[time].Moves(model, time, position));
        }
        return expected;
    }

    private sealed record Regrets(int[] Prescribed, int[] Preferred, double[] Gains);
}
