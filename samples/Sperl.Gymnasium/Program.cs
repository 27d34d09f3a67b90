using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sperl.Gymnasium;

/// <summary>Trains on a Gymnasium environment, and prints the return of the policy.</summary>
internal static class Program
{
    private static readonly Argument<string> Id = new("ID")
    {
        Description = "Such as CartPole-v1, or module:Name-v0 for your own",
    };
    private static readonly Option<long?> Steps = new("--steps")
    {
        Recursive = true,
        Description = "The budget of training; by default 500,000 for the table and 300,000 for networks",
    };
    private static readonly Option<int> Seed = new("--seed")
    {
        Recursive = true,
        Description = "It fixes the result",
        DefaultValueFactory = _ => 1,
    };
    private static readonly Option<string> Python = new("--python")
    {
        Recursive = true,
        Description = "The Python that has Gymnasium",
        DefaultValueFactory = _ => new GymOptions().Python,
    };
    private static readonly Option<int?> Horizon = new("--horizon")
    {
        Description =
            $"The most steps of an episode; by default the environment's time limit, or else {GymEnvironment.DefaultHorizon}",
    };
    private static readonly Option<string> Kwargs = new("--kwargs")
    {
        Description = "Arguments for gymnasium.make, as a JSON object",
    };
    private static readonly Option<double> Timeout = new("--timeout")
    {
        Description = "Seconds that a reset or a step may take",
        DefaultValueFactory = _ => new GymOptions().Timeout.TotalSeconds,
    };
    private static readonly Option<string> Save = new("--save") { Description = "A file for the policy" };
    private static readonly Option<bool> Json = new("--json") { Description = "Print the figures as JSON" };
    private static readonly Option<string> Picture = new("--out")
    {
        Description = "Where to draw them",
        DefaultValueFactory = _ => "lake.svg",
    };

    public static int Run(string[] arguments, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        var root = new RootCommand("Train on a Gymnasium environment")
        {
            Id,
            Steps,
            Seed,
            Python,
            Horizon,
            Kwargs,
            Timeout,
            Save,
            Json,
        };
        foreach (var flag in CriterionFlags.All)
            root.Add(flag);
        root.SetAction(given => Train(given, output, error, cancellation));

        var lake = new Command("lake", "Draw the policies of several criteria on one FrozenLake") { Picture };
        lake.SetAction(given => DrawLake(given, output, error, cancellation));
        root.Add(lake);
        try
        {
            return root.Parse(arguments)
                .Invoke(
                    new()
                    {
                        Output = output,
                        Error = error,
                        EnableDefaultExceptionHandler = false,
                    }
                );
        }
        catch (Exception failure)
            when (failure is SperlException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            error.WriteLine($"error: {failure.Message}");
            return 1;
        }
    }

    private static int Main(string[] arguments)
    {
        // The first Ctrl+C ends training and keeps the policy so far. The second ends the program.
        using var interruption = new CancellationTokenSource();
        Console.CancelKeyPress += (_, press) =>
        {
            press.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        };
        return Run(arguments, Console.Out, Console.Error, interruption.Token);
    }

    private static void Train(ParseResult given, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        var criterion = CriterionFlags.Read(given);
        RequireSound(given.GetValue(Steps), given.GetValue(Save));

        using var gym = GymEnvironment.Make(given.GetRequiredValue(Id), OptionsOf(given));
        var lesson = Lesson.Learn(gym, criterion, given.GetValue(Steps), given.GetValue(Seed), cancellation);
        if (given.GetValue(Save) is { } path)
            lesson.Save(path);
        var returns = Returns.Of(gym, lesson.Policy, given.GetValue(Seed));

        List<string> warnings = [.. lesson.Warnings];
        if (returns.Unfinished > 0)
        {
            warnings.Add(
                $"{gym.About.Id} has no time limit, and {returns.Unfinished:N0} of {returns.Episodes:N0} episodes were cut off after "
                    + $"{gym.Horizon} steps. Set --horizon to change that."
            );
        }
        warnings.ForEach(warning => error.WriteLine($"warning: {warning}"));
        if (given.GetValue(Json))
        {
            var figures = new
            {
                environment = gym.About.Id,
                learner = lesson.Learner,
                criterion = criterion.ToString(),
                horizon = gym.Horizon,
                steps = lesson.Steps,
                @return = returns.Mean,
                standardError = returns.StandardError,
                episodes = returns.Episodes,
                warnings,
            };
            output.WriteLine(JsonSerializer.Serialize(figures, JsonSerializerOptions.Web));
            return;
        }
        output.WriteLine(
            $"{gym.About.Id}, horizon {gym.Horizon}: {lesson.Learner} took {lesson.Steps:N0} steps under {criterion}."
        );
        output.WriteLine($"Return {returns.Mean:G4} ± {returns.StandardError:G2}, from {returns.Episodes:N0} fresh episodes.");
    }

    private static void DrawLake(ParseResult given, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        RequireSound(given.GetValue(Steps), given.GetValue(Picture));
        var policies = Lake.Compare(given.GetRequiredValue(Python), given.GetValue(Steps), given.GetValue(Seed), cancellation);
        foreach (var policy in policies)
        {
            output.WriteLine($"{policy.Title}: {policy.Summary}");
            foreach (string warning in policy.Warnings)
                error.WriteLine($"warning: {warning}");
        }
        File.WriteAllText(given.GetRequiredValue(Picture), LakePicture.Draw(policies));
    }

    private static void RequireSound(long? steps, string? file)
    {
        if (steps < 1)
            throw new ArgumentException("--steps must be at least 1.");
        if (file is not null && !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(file))))
            throw new ArgumentException($"The folder of {file} does not exist.");
    }

    private static GymOptions OptionsOf(ParseResult given)
    {
        const double LongestTimeout = 86_400;
        if (given.GetValue(Timeout) is not (> 0 and <= LongestTimeout))
            throw new ArgumentException($"--timeout must be above 0 and at most {LongestTimeout:N0} seconds.");
        JsonObject arguments = ObjectOf(given.GetValue(Kwargs) ?? "{}");
        if (given.GetValue(Horizon) is { } horizon)
        {
            arguments["max_episode_steps"] =
                horizon >= 1 ? horizon : throw new ArgumentException("--horizon must be at least 1.");
        }
        return new()
        {
            Python = given.GetRequiredValue(Python),
            Arguments = arguments,
            Timeout = TimeSpan.FromSeconds(given.GetValue(Timeout)),
        };
    }

    private static JsonObject ObjectOf(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<JsonObject>(json) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw new ArgumentException($"--kwargs must be a JSON object, such as {{\"is_slippery\": false}}, and is {json}");
        }
    }
}
