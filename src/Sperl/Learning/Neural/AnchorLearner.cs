using MathNet.Numerics;
using static Sperl.Tuning.Jumps;

namespace Sperl;

/// <summary>
/// Learns whether, and where, selves do better at one anchor than at their smooth action. A closed anchor is only screened, which
/// costs no network. If it pays there it opens, and gets a gate. The policy plays it while the gate's choices pay on fresh trials.
/// </summary>
internal sealed class AnchorLearner(Anchor anchor, int horizon, IApproximator prototype)
{
    private Evidence evidence;

    // Updates of the gate since it last paid.
    private int idle;

    public Anchor Anchor => anchor;

    public SharedRegression? Gate { get; private set; }

    public bool IsOpen => Gate is not null;

    public bool IsPlayed { get; private set; }

    /// <summary>Whether the model is undefined there, as log c is at 0. It is then never tried again.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>The failure that took it from a policy that played it, or an empty string.</summary>
    public string Loss { get; private set; } = "";

    /// <summary>Each self tries the anchor twice, on different random numbers. It chooses on one trial and is paid on the other.</summary>
    public void Screen(Decision[] decisions, TrialScorer<Vec> score)
    {
        Decision[] twice = [.. decisions.Where(HasAnchor).SelectMany(decision => new[] { decision, decision })];
        if (Advantages(twice, score) is not { } advantages)
            return;
        evidence = evidence.With(advantages.Chunk(2).Select(pair => (pair[0] > 0, pair[1])));
        if (evidence.Pays)
            Reset(new(prototype, horizon, Style));
    }

    public void Learn(Decision[] decisions, TrialScorer<Vec> score, UpdateStep update)
    {
        decisions = Array.FindAll(decisions, HasAnchor);
        if (Advantages(decisions, score) is { } advantages && Array.Exists(advantages, advantage => advantage != 0))
        {
            var rows = Rows.Of(Array.ConvertAll(decisions, decision => decision.Self));
            double[] logits = Gate!.Current?.Predict(rows) ?? new double[rows.Count];
            evidence = evidence.With(logits.Zip(advantages, (logit, advantage) => (logit > 0, advantage)));
            Gate.Update(rows, LogisticTargets(logits, advantages), new([0], [LogitUnit]), update);
        }
        else
        {
            evidence = default;
        }

        IsPlayed = evidence.Pays || (IsPlayed && evidence.Gain > 0);
        idle = evidence.Pays ? 0 : idle + 1;
        if (idle > Patience)
            Reset(gate: null);
    }

    public void Fail(string cause)
    {
        Loss = IsPlayed ? cause : "";
        HasFailed = true;
        Reset(gate: null);
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(ref evidence);
        archive.Serialise(ref idle);
        IsPlayed = archive.Value(IsPlayed);
        HasFailed = archive.Value(HasFailed);
        Loss = archive.Text(Loss);
        Gate = archive.Value(IsOpen) ? Gate ?? new(prototype, horizon, Style) : null;
        Gate?.Serialise(archive);
    }

    /// <summary>
    /// A Newton step of logistic regression on the advantage's sign, weighted by its size. The best logit is above 0 exactly where
    /// the mean advantage is, and states far from the threshold take none of the network's effort.
    /// </summary>
    private static double[] LogisticTargets(double[] logits, double[] advantages)
    {
        double[] chances = Array.ConvertAll(logits, SpecialFunctions.Logistic);
        double curvature = chances.Zip(advantages, (p, gain) => Math.Abs(gain) * Math.Max(p * (1 - p), LeastCurvature)).Average();
        return
        [
            .. logits.Select((logit, i) => logit + advantages[i] * (advantages[i] > 0 ? 1 - chances[i] : chances[i]) / curvature),
        ];
    }

    private double? ValueFor(Decision decision) => anchor.In(decision.Ranges[anchor.Component], decision.Raw[anchor.Component]);

    private bool HasAnchor(Decision decision) => ValueFor(decision) is not null;

    private double[] Distances(Decision[] decisions)
    {
        double[] distances = Array.ConvertAll(decisions, one => Math.Abs(ValueFor(one)!.Value - one.Smooth(anchor.Component)));
        double least = Math.Max(LeastDistance * distances.Average(), double.Epsilon);
        return Array.ConvertAll(distances, distance => distance + least);
    }

    /// <summary>
    /// What each self gains at the anchor over its smooth action, or null if there is no self or the model fails. Gains are per
    /// unit of distance, or the noise of selves far from a corner would drown the small, sure gains of those next to it.
    /// </summary>
    private double[]? Advantages(Decision[] decisions, TrialScorer<Vec> score)
    {
        if (decisions.Length == 0)
            return null;
        var trials = new List<Trial<Vec>>();
        foreach (var (self, decision) in decisions.Index())
        {
            trials.Add(new(self, decision.With(anchor.Component, ValueFor(decision)!.Value)));
            trials.Add(new(self, decision.With(anchor.Component, decision.Smooth(anchor.Component))));
        }
        try
        {
            double[] scores = score(Array.ConvertAll(decisions, decision => decision.Self), trials);
            if (Array.TrueForAll(scores, double.IsFinite))
                return [.. scores.Chunk(2).Zip(Distances(decisions), (pair, distance) => (pair[0] - pair[1]) / distance)];
            Fail("A score was not finite.");
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            // A fault that is not the anchor's shows again in the ordinary episodes.
            Fail(failure.Message);
        }
        return null;
    }

    private void Reset(SharedRegression? gate) => (Gate, IsPlayed, evidence, idle) = (gate, false, default, 0);

    /// <summary>Running sums over selves, of which some chose the anchor and were paid its advantage.</summary>
    private readonly record struct Evidence(double Selves, double Choosers, double Gain, double Squares)
    {
        public bool Pays => Choosers > LeastShare * Selves && Gain > Significant * Math.Sqrt(Squares);

        public Evidence With(IEnumerable<(bool Chooses, double Advantage)> batch)
        {
            Evidence sums = new(Memory * Selves, Memory * Choosers, Memory * Gain, Memory * Memory * Squares);
            foreach (var (chooses, advantage) in batch)
            {
                double paid = chooses ? advantage : 0;
                sums = new(sums.Selves + 1, sums.Choosers + (chooses ? 1 : 0), sums.Gain + paid, sums.Squares + paid * paid);
            }
            return sums;
        }
    }
}
