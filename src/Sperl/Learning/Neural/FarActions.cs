using static Sperl.Tuning.Jumps;

namespace Sperl;

/// <summary>
/// Lets selves try actions far from their own: each component's bounds, 0, and a grid between. In every update one anchor is
/// screened, in turn, and those that were seen to pay learn where they do.
/// </summary>
internal sealed class FarActions(int components, int horizon, IApproximator prototype)
{
    private readonly AnchorLearner[] anchors = [.. Anchors(components).Select(one => new AnchorLearner(one, horizon, prototype))];
    private int updates;

    public Jump[] Current => JumpsBy(gate => gate.Current);

    public Jump[] Average => JumpsBy(gate => gate.Average);

    public string? Warning =>
        Array.Find(anchors, anchor => anchor.Loss.Length > 0) is { } lost ? Messages.JumpWithdrawn(lost.Loss) : null;

    public void Improve(Decision[] decisions, TrialScorer<Vec> score, UpdateStep update)
    {
        if (++updates < FirstScreening)
            return;
        var open = Array.FindAll(anchors, anchor => anchor.IsOpen);
        for (int turn = 0; turn < Math.Min(open.Length, GatesPerUpdate); turn++)
        {
            var taught = Sample(decisions, decisions.Length / GatesPerUpdate, update.Random);
            open[(updates * GatesPerUpdate + turn) % open.Length].Learn(taught, score, update);
        }

        var closed = Array.FindAll(anchors, anchor => anchor is { IsOpen: false, HasFailed: false });
        var screened = Sample(decisions, Math.Min(MostScreened, decisions.Length / SelvesPerScreened), update.Random);
        if (closed.Length > 0)
            closed[(updates - FirstScreening) % closed.Length].Screen(screened, score);
    }

    /// <summary>Gives up the anchors that the policy plays, and says whether there were any.</summary>
    public bool Withdraw(Exception failure)
    {
        var played = Array.FindAll(anchors, anchor => anchor.IsPlayed);
        Array.ForEach(played, anchor => anchor.Fail(failure.Message));
        return played.Length > 0;
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(ref updates);
        foreach (var anchor in anchors)
            anchor.Serialise(archive);
    }

    // The bounds and 0 come first. The inner anchors of a bounded action lie at evenly spaced shares of its range.
    private static IEnumerable<Anchor> Anchors(int components)
    {
        var shares = Enumerable.Range(0, InnerAnchors).Select(n => (n + 0.5) / InnerAnchors);
        Anchor[] places =
        [
            new(0, AnchorPlace.Low),
            new(0, AnchorPlace.High),
            new(0, AnchorPlace.Zero),
            .. shares.Select(share => new Anchor(0, AnchorPlace.Inside, Math.Log(share / (1 - share)))),
        ];
        return places.SelectMany(place => Enumerable.Range(0, components).Select(k => place with { Component = k }));
    }

    /// <summary>A systematic sample, which keeps the order of time.</summary>
    private static Decision[] Sample(Decision[] all, int count, Random random)
    {
        count = Math.Max(1, count);
        double offset = random.NextDouble();
        return [.. Enumerable.Range(0, count).Select(n => all[(int)((n + offset) * all.Length / count) % all.Length])];
    }

    private Jump[] JumpsBy(Func<SharedRegression, SharedFunction?> version) =>
        [.. anchors.Where(anchor => anchor.IsPlayed).Select(anchor => new Jump(anchor.Anchor, version(anchor.Gate!)!))];
}
