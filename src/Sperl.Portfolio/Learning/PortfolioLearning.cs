namespace Sperl.Portfolio;

/// <summary>
/// Learns the equilibrium portfolio on the loop of <see cref="ActorCritic"/> (Lesmana and Pun, section 5 and Algorithm 3). Both
/// methods start from zero, unless the paper's is given an initial policy. They see only wealth, their actions, realised returns
/// and the riskless rate, and run on one thread.
/// </summary>
public static class PortfolioLearning
{
    /// <summary>Trains. Cancelling returns the policy so far.</summary>
    /// <remarks>The efficient method plays a whole horizon at once, which the result counts as one step.</remarks>
    /// <exception cref="DivergenceException">The paper's fixed actor rate does not suit the market.</exception>
    public static Training<PortfolioPolicy> Train(
        PortfolioProblem problem,
        PortfolioOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new();
        bool paper = Require.Holds(options.Method, Enum.IsDefined(options.Method), "be a method") == PortfolioMethod.Paper;
        if (problem.Investor.DependsOnWealth || problem.Market.Switches)
        {
            throw new SperlException(
                "These critics assume that the position depends on neither wealth nor a regime. "
                    + "Solve bounds on weights, a relative γ or a switching market exactly, or use ActorCritic.Train."
            );
        }

        if (paper && problem.AssetCount > 1)
        {
            throw new SperlException(
                $"The paper's method is for one asset, and the market has {problem.AssetCount}. Use the efficient method."
            );
        }

        RefuseIdleOptions(options);
        var loop = new BatchOptions
        {
            Episodes = options.Episodes,
            Seed = options.Seed,
            Progress = options.Progress,
            Checkpoint = options.Checkpoint,
            BatchSize = PortfolioOptions.EpisodesPerIteration, // The paper's B.
            Replay = paper ? 1 : 0, // Its κ.
            SharedLuck = false,
        };
        return paper
            ? ActorCritic.Run(problem, new PaperAgent(problem, options), loop, cancellation)
            : ActorCritic.Run(new WholeHorizon(problem), new EfficientAgent(problem, options), loop, cancellation);
    }

    private static void RefuseIdleOptions(PortfolioOptions options)
    {
        string? fault = options switch
        {
            { Steps: not null } => "A portfolio's budget is in Episodes, and not in Steps. Each has one step for each period.",
            { Algorithm: not LearningAlgorithm.Automatic } => "A portfolio's learner is chosen with Method, and not Algorithm.",
            { InitialPolicy: not (null or IPolicy<Vec, Vec>) } => "InitialPolicy must map wealth to amounts, both as a Vec.",
            { InitialPolicy: not null, Method: PortfolioMethod.Efficient } =>
                "InitialPolicy would have no effect: the efficient method's first step lands on the peak from anywhere.",
            _ => null,
        };
        if (fault is not null)
            throw new ArgumentException(fault, nameof(options));
    }
}
