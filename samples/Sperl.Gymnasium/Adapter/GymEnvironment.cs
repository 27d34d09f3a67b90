using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sperl.Gymnasium;

/// <summary>How to make a Gymnasium environment.</summary>
internal sealed record GymOptions
{
    /// <summary>The Python that has Gymnasium: a path, or a name on the PATH.</summary>
    public string Python { get; init; } = OperatingSystem.IsWindows() ? "python" : "python3";

    /// <summary>Keyword arguments for <c>gymnasium.make</c>. <c>max_episode_steps</c> sets the horizon.</summary>
    public JsonObject Arguments { get; init; } = [];

    /// <summary>How long a reset or a step may take before the environment counts as hung.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);
}

/// <summary>A Gymnasium environment in a Python process of its own. Observations and actions are flattened to vectors.</summary>
internal abstract class GymEnvironment(GymWorker worker, GymDescription about) : IEnvironment<Vec, Vec>, IDisposable
{
    /// <summary>The horizon of an environment without a time limit. It is the limit that Gymnasium gives Taxi.</summary>
    public const int DefaultHorizon = 200;

    public GymDescription About => about;

    public int Horizon => about.TimeLimit ?? DefaultHorizon;

    /// <summary>Returns a <see cref="DiscreteGym"/> or a <see cref="ContinuousGym"/>, as the action space demands.</summary>
    public static GymEnvironment Make(string id, GymOptions? options = null)
    {
        options ??= new();
        var worker = new GymWorker(id, options);
        try
        {
            var about = JsonSerializer.Deserialize<GymDescription>(worker.Greet(), JsonSerializerOptions.Web)!;
            return about.Actions is null ? new ContinuousGym(worker, about) : new DiscreteGym(worker, about);
        }
        catch
        {
            worker.Dispose();
            throw;
        }
    }

    // Gymnasium takes no negative seed.
    public Vec Reset(int seed) => Vec.Of(worker.Ask("reset", [(uint)seed]).AsSpan(3));

    public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(Vec action)
    {
        double[] reply = worker.Ask("step", [.. action]);
        return (Vec.Of(reply.AsSpan(3)), reply[0], reply[1] != 0, reply[2] != 0);
    }

    public void Dispose() => worker.Dispose();
}

/// <summary>For <see cref="QLearning"/> if it is <see cref="GymDescription.IsTabular"/>, else for <see cref="FittedQLearning"/>.</summary>
internal sealed class DiscreteGym(GymWorker worker, GymDescription about)
    : GymEnvironment(worker, about),
        IDiscreteEnvironment<Vec, Vec>
{
    private readonly Vec[] actions = [.. about.Actions!.Select(action => Vec.Of(action))];

    public IReadOnlyList<Vec> Actions(int time, Vec state) => actions;
}

/// <summary>For <see cref="ActorCritic"/>.</summary>
internal sealed class ContinuousGym(GymWorker worker, GymDescription about)
    : GymEnvironment(worker, about),
        IContinuousEnvironment
{
    private readonly (Vec Low, Vec High) bounds = (Vec.Of(about.Low), Vec.Of(about.High));

    public (Vec Low, Vec High) Bounds(int time, Vec state) => bounds;
}

/// <summary>What the worker says of its environment. It gives either the list of actions, or their bounds.</summary>
internal sealed record GymDescription(
    string Id,
    int? TimeLimit,
    bool IsTabular,
    double[][]? Actions,
    double[]? Low,
    double[]? High
);
