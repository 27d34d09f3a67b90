using static Sperl.Tuning.Limits;

namespace Sperl;

/// <summary>
/// How large each component of the state may grow before an episode is broken off. An unstable system under a poor policy reaches
/// sizes at which nothing can be learned about the sizes that matter. The limits widen while they are met, so growth that is
/// meant to be gets through.
/// </summary>
internal sealed class StateLimits
{
    private double[] limits = [];

    // The running share of episodes broken off; NaN before the first batch.
    private double brokenOff = double.NaN;

    public bool IsSet => limits.Length > 0;

    /// <summary>Whether many of the latest episodes were broken off.</summary>
    public bool Binds => IsSet && brokenOff > BindingShare;

    public bool Admits(Vec state)
    {
        for (int i = 0; i < Math.Min(limits.Length, state.Length); i++)
        {
            if (limits[i] > 0 && Math.Abs(state[i]) > limits[i])
                return false;
        }
        return true;
    }

    /// <summary>A component that has been 0 so far gets no limit.</summary>
    public void Set(List<Self<Vec>> selves)
    {
        if (selves.Count > 0)
        {
            limits =
            [
                .. Enumerable
                    .Range(0, selves.Min(self => self.State.Length))
                    .Select(i => Room * selves.Max(self => Math.Abs(self.State[i]))),
            ];
        }
    }

    /// <summary>
    /// Takes the share of a batch's episodes that were broken off, and says whether they have suddenly exploded.
    /// </summary>
    public bool Record(double share)
    {
        bool isSudden = share > ExplosiveShare && brokenOff < BindingShare;
        brokenOff = isSudden || double.IsNaN(brokenOff) ? share : double.Lerp(brokenOff, share, BatchWeight);
        if (share > 0)
            limits = Array.ConvertAll(limits, limit => Widening * limit);
        return isSudden;
    }

    public void Serialise(Archive archive)
    {
        limits = archive.Array(limits);
        archive.Serialise(ref brokenOff);
    }
}
