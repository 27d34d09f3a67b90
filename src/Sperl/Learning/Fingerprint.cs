using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using static System.FormattableString;

namespace Sperl;

/// <summary>
/// What a checkpoint must have in common with the task that resumes it. Lambdas cannot be compared, so a model and a criterion
/// are known by what they make of fixed episodes.
/// </summary>
/// <param name="method">The algorithm and its settings.</param>
/// <param name="seed">The seed of the training.</param>
/// <param name="modelLines">What the model does. They are formatted as they are enumerated.</param>
/// <param name="criterionHash">What the criterion makes of it.</param>
internal sealed class Fingerprint(string method, int seed, IEnumerable<string> modelLines, string criterionHash)
{
    // These sizes are part of every stored fingerprint, so they must not change.
    private const int ProbeSteps = 5000;
    private const int MostEpisodes = 200;
    private const int ScoredEpisodes = 20;

    // The natural size of an unbounded action is unknown, so episodes take these sizes in turn.
    private static readonly double[] ActionUnits = [1e-9, 1, 1e6, 1e-4];

    private readonly string modelHash = HashUnder(CultureInfo.InvariantCulture, modelLines);

    /// <summary>Episodes of random actions, the same in every process.</summary>
    public static List<Episode<TState, TAction>> Probe<TState, TAction>(EpisodeSource<TState, TAction> source)
    {
        var random = new SeededRandom(0, Streams.Choices);
        var episodes = new List<Episode<TState, TAction>>();
        int steps = 0;
        for (int number = 0; number < MostEpisodes && (steps < ProbeSteps || number < ActionUnits.Length); number++)
        {
            double unit = ActionUnits[number % ActionUnits.Length];
            try
            {
                episodes.Add(source.Players[0].Play(0, number, (time, state) => source.AnyAction(time, state, random, unit)));
                steps += episodes[^1].Steps.Count;
            }
            catch (Exception failure)
                when (source.Bounds is not null
                    && number > 0
                    && failure is ModelException or ArgumentException or ArithmeticException
                )
            {
                // The model was never meant for actions of this size.
            }
        }
        return episodes;
    }

    public static Fingerprint Of<TState, TAction>(
        string method,
        int seed,
        int horizon,
        IReadOnlyList<Episode<TState, TAction>> episodes,
        Criterion? criterion,
        IEnumerable<string>? details = null
    )
    {
        var steps = episodes.SelectMany(episode =>
            episode
                .Steps.Select(step => Invariant($"{Show(step.State)} {Show(step.Action)} {step.Reward:G9}"))
                .Append(Invariant($"{Show(episode.FinalState)} {episode.TerminalPayoff:G9}"))
        );
        var scorer = criterion is null
            ? null
            : new RolloutScorer<TState, TAction>(criterion.Bind<TState, TAction>(horizon), horizon);
        var scores = scorer is null
            ? []
            : episodes.Where(episode => episode.Steps.Count > 0).Take(ScoredEpisodes).Select(episode => Score(scorer, episode));
        return new(method, seed, steps.Concat(details ?? []).Append(Invariant($"{horizon}")), Hash(scores));
    }

    /// <summary>Writes itself, or names what differs from the one that was written.</summary>
    public string? Serialise(Archive archive)
    {
        string storedMethod = archive.Text(method);
        int storedSeed = archive.Value(seed);
        string storedModel = archive.Text(modelHash);
        string storedCriterion = archive.Text(criterionHash);
        bool isSameModel =
            storedModel == modelHash
            || (archive.Format == 2 && WritersCultures().Any(culture => HashUnder(culture, modelLines) == storedModel));
        return storedMethod != method ? $"method ({storedMethod}, not {method})"
            : storedSeed != seed ? $"seed ({storedSeed}, not {seed})"
            : !isSameModel ? "model"
            : storedCriterion != criterionHash ? "criterion"
            : null;
    }

    /// <summary>
    /// Format 2 printed the numbers within tuples and records in the writer's culture. That was most likely the reader's, or one
    /// with a decimal comma, a true minus sign, or both.
    /// </summary>
    private static IEnumerable<CultureInfo> WritersCultures()
    {
        yield return CultureInfo.CurrentCulture;
        foreach (var (point, minus) in new[] { (",", "-"), (",", "−"), (".", "−") })
        {
            var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
            culture.NumberFormat.NumberDecimalSeparator = point;
            culture.NumberFormat.NegativeSign = minus;
            yield return culture;
        }
    }

    // A tuple or a record takes no format provider, and prints its parts in the thread's culture.
    private static string HashUnder(CultureInfo culture, IEnumerable<string> lines)
    {
        var own = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            return Hash(lines);
        }
        finally
        {
            CultureInfo.CurrentCulture = own;
        }
    }

    /// <summary>A lottery between the episode and one with made-up rewards, as the true ones may all be 0.</summary>
    private static string Score<TState, TAction>(RolloutScorer<TState, TAction> scorer, Episode<TState, TAction> episode)
    {
        var rewarding = new Episode<TState, TAction>(
            [.. episode.Steps.Select(step => step with { Reward = step.Reward + 1 })],
            episode.FinalState,
            episode.TerminalPayoff + 1
        );
        var (real, madeUp) = (scorer.Appraise(episode), scorer.Appraise(rewarding));
        return Invariant($"{scorer.ScoreOutlooks(real, madeUp) + (real.Personal + madeUp.Personal):G9}");
    }

    // Nine digits tell models apart, and leave room for another platform's rounding.
    private static string Show<T>(T item) =>
        item is Vec vector ? string.Join(' ', vector.Select(component => Invariant($"{component:G9}"))) : Invariant($"{item}");

    private static string Hash(IEnumerable<string> lines)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string line in lines)
            hash.AppendData(Encoding.UTF8.GetBytes(line + "\n"));
        return Convert.ToHexString(hash.GetHashAndReset());
    }
}
