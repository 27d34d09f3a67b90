namespace Sperl;

/// <summary>What the trapezoid rule misses at a break between two nodes, by the Euler–Maclaurin formula.</summary>
/// <param name="Jump">The weight of the jump, from the earlier node's side to the later one's.</param>
/// <param name="Kink">The weight of the change in slope along the first state variable.</param>
/// <param name="Speed">How far that variable moves there in one step of the rule.</param>
internal readonly record struct BreakWeights(double Jump, double Kink, double Speed)
{
    /// <param name="run">Outcomes that differ only by even steps of one normal score, centred on 0.</param>
    /// <param name="scoreStep">That step.</param>
    /// <param name="node">The node before the break.</param>
    /// <param name="straight">The share of the straight way from its state to the next node's at which the break lies.</param>
    public static BreakWeights Of(ReadOnlySpan<GridOutcome> run, double scoreStep, int node, double straight)
    {
        // Where the break lies between the two nodes, and how fast the state moves there, by a parabola through three nodes.
        int centre = run.Length / 2;
        double gap = run[node + 1].X - run[node].X;
        double bend = node < centre ? run[node + 2].X - run[node + 1].X - gap : gap - run[node].X + run[node - 1].X;
        bend = gap == 0 ? 0 : Math.Clamp(bend / gap, -0.5, 0.5) / 2;
        double share = 2 * straight / (1 - bend + Math.Sqrt((1 - bend) * (1 - bend) + 4 * bend * straight));
        double speed = Math.Abs(gap) * (1 + bend * (2 * share - 1));

        // The weights come from the Bernoulli polynomials of that share and the density's decay.
        double score = (node - centre + share) * scoreStep;
        double chance = run[centre].Chance * Math.Exp(-score * score / 2);
        double second = (share * (share - 1) + 1 / 6.0) / 2;
        double third = share * (share - 0.5) * (share - 1) / 6;
        double decay = score * scoreStep;
        double jump = chance * (0.5 - share - second * decay - third * (decay * decay - scoreStep * scoreStep));
        return new(jump, chance * speed * (second + 2 * third * decay), speed);
    }
}
