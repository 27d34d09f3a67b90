namespace Sperl;

/// <summary>The constants of the network learner, by the part that uses them. All were set by trial.</summary>
internal static class Tuning
{
    /// <summary><see cref="SharedLearner{TAction, TPolicy}"/>.</summary>
    public static class Updates
    {
        // The critic learns alone for this many updates, and as many again after an initial policy has been imitated.
        public const int CriticHeadStart = 10;

        // The rate falls as 1 / √(1 + updates / this).
        public const double RateDecay = 100;

        // This many iterations without an update count as one, so that training ends even if no episode has a step.
        public const int IdleIterations = 10;

        public const int BackupInterval = 10;
        public const int MostUndone = 6;

        // The learning curve is the critic's value for this many first selves.
        public const int CurveSelves = 200;
    }

    /// <summary><see cref="Critic{TAction}"/> and its bounds.</summary>
    public static class Critics
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.004, Decay: 0.05, HasTrend: false);

        // λ. Replayed steps depart from the policy, so errors are carried less far through them.
        public const double Trace = 0.9;
        public const double ReplayTrace = 0.7;

        // With continuous actions on an environment, this share of an outlook's excess over its average is not believed.
        public const double Pessimism = 0.15;

        // Up to this many inputs, their products are inputs too.
        public const int MostFactors = 12;

        // The share of their range by which an outlook may pass the best and worst that were seen.
        public const double Margin = 0.02;

        public const int StepsPerTask = 256;
    }

    /// <summary><see cref="QuantileOutlooks{TAction}"/>.</summary>
    public static class Quantiles
    {
        // In standard deviations of a normal total. The outermost slices then have a chance of 0.6 %.
        public const int Count = 12;
        public const double SliceWidth = 0.5;

        // In standard deviations. It draws the shape of a sure total to 0.
        public const double FarthestShape = 6;

        // The shape's many noisy outputs must not crowd the mean and the variance out of the network.
        public const double ShapeImportance = 0.3;
    }

    /// <summary><see cref="SeenStatistics"/>.</summary>
    public static class Statistics
    {
        public static readonly int[] NewBasisAt = [16, 64, 256];

        public const int FinalsPerBatch = 128;

        // A final state becomes a corner if it lies this many standard deviations outside the hull.
        public const double CornerGap = 0.003;

        // At this many corners, the gap grows by that factor until so many are dropped.
        public const int MostCorners = 128;
        public const double GapGrowth = 3;
        public const int FreedCorners = 32;
    }

    /// <summary><see cref="ContinuousActor"/>.</summary>
    public static class ContinuousActions
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.002, Decay: 0.05, HasTrend: true);

        // A nudge, as a share of the actions' size.
        public const double RelativeRadius = 0.1;

        // An action of this many units has diverged.
        public const double Absurd = 1e9;

        // A bounded action responds well to logits up to this size. Others are drawn back by that share.
        public const double Responsive = 3;
        public const double Pull = 0.1;

        // Where a critic scores the trials, logits beyond this plus Responsive are always drawn back.
        public const double FarthestForCritic = 3;

        // The largest noise of exploration, in scales. One exploring step in that many starts from a responsive logit.
        public const double FreeNoise = 3;
        public const double BoundedNoise = 1.7;
        public const int ComingBackInterval = 4;

        // One self in this many also tries the action itself, for the curvature.
        public const int CurvatureInterval = 4;

        // The actions' size changes by at most these factors in an update.
        public const double FastestShrinking = 0.97;
        public const double FastestGrowth = 1.5;
        public const double LeastScale = 1e-6;

        // A change is measured against the actions' size, or against these shares if they are larger.
        public const double LeastShareOfRange = 1e-5;
        public const double LeastShareOfUnit = 0.01;

        // The typical change is at most this many times the median one.
        public const double MostMedians = 5;
    }

    /// <summary><see cref="FarActions"/> and <see cref="AnchorLearner"/>.</summary>
    public static class Jumps
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.005, Decay: 0.05, HasTrend: false);

        public const int InnerAnchors = 8;

        // Until this update of the actor, any anchor may beat it.
        public const int FirstScreening = 20;

        // One self in this many screens an anchor, and at most that many.
        public const int SelvesPerScreened = 12;
        public const int MostScreened = 64;

        // This many open anchors learn in an update, and share the selves.
        public const int GatesPerUpdate = 2;

        // An anchor pays if this share of the selves choose it, and gain that many standard errors.
        public const double LeastShare = 0.01;
        public const double Significant = 3;

        // This share of the selves' mean distance from an anchor is added to each.
        public const double LeastDistance = 0.1;

        // The weight that the evidence keeps at each new batch.
        public const double Memory = 0.9;

        // A gate that has not paid for this many of its updates is given up.
        public const int Patience = 40;

        // The size of a gate's logits, and the least curvature of the logistic loss, which bounds a step.
        public const double LogitUnit = 4;
        public const double LeastCurvature = 0.02;
    }

    /// <summary><see cref="Curvatures"/>.</summary>
    public static class NewtonSteps
    {
        // Where a score is straight, the mean step is at most this many scales long, and the typical one that many.
        public const double LongestMeanStep = 4;
        public const double LongestTypicalStep = 30;
        public const double LongestStep = 300;

        // A slope counts for at most this many typical ones at first. That limit doubles after so many batches, and grows on.
        public const double FirstSteepest = 3;
        public const double SteepestWidening = 50;

        // How many earlier samples are remembered. Beyond the least, each batch keeps at most that share of them.
        public const double Memory = 100;
        public const double LeastMemory = 10;
        public const double MostKept = 0.95;
    }

    /// <summary><see cref="ActionUnits"/>.</summary>
    public static class UnitSearch
    {
        public const int Episodes = 6;
        public const int ActingPeriods = 20;
        public const double Smallest = 1e-12;
        public const double Largest = 1e15;

        // The factor between sizes, and the one before any bend has shown.
        public const double Stride = 10;
        public const double LongStride = 1000;

        // A bend below this share of the score is rounding error, and one of that many slopes means that the best action is 0.
        public const double LeastBend = 1e-8;
        public const double LargestRatio = 1e6;

        // From one size to the next, the bend of a fixed cost stays within the first factor, or falls below the second.
        public const double SameBend = 2;
        public const double VanishedBend = 1e-3;
    }

    /// <summary><see cref="FiniteActor{TAction}"/>.</summary>
    public static class FiniteActions
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.005, Decay: 0.05, HasTrend: false);

        public const int TrialLimit = 8;
        public const int ActionLimit = 500;

        // The weight of a self whose best action is far ahead, beside one with a close call.
        public const double LeastWeight = 0.01;

        // A self has half the weight if the gap between its actions is this share of the median one.
        public const double CloseCall = 0.5;

        // From this many components on, the state's extremes are inputs. Of fewer, the network finds them by itself.
        public const int FewestForExtremes = 3;
    }

    /// <summary><see cref="SimulatedExperience{TAction}"/>.</summary>
    public static class Simulations
    {
        // The steps of a batch's episodes: at first, their growth in each iteration, and at most.
        public const int FirstBatch = 128;
        public const int BatchGrowth = 8;
        public const int LargestBatch = 4096;

        public const int UsualIterations = 1540;
        public const int FewestIterations = 280;
        public const int MostEpisodeSteps = 9_500_000;

        // Training has settled when the actions change by less than this share.
        public const double SettledChange = 0.0035;

        // An exploring episode does so about this often, within those chances for a step.
        public const double ExplorationsPerEpisode = 1.5;
        public const double LeastExploration = 0.12;
        public const double MostExploration = 0.5;

        // The steps of deviations for each step of the episodes. Long ones are noisier, so they get more.
        public const int ShortDeviationSteps = 4;
        public const int LongDeviationSteps = 12;

        // For a budget of steps: bounds on a self's trials, far ones included, and on the plays of a period of an episode.
        public const int MostTrials = FiniteActions.TrialLimit;
        public const int MostPlays = 4;

        // Over a short horizon deviations are cheap, but each self still trains a network for every action.
        public const int MostFiniteSelves = 1536;

        // The mean length of a segment whose rewards are summed for one self.
        public const int PersonalSegment = 8;

        // Under a non-linear criterion a trial is played at least this often: two halves of four antithetic repeats.
        public const int SmallestSample = 8;

        // Under any but mean-variance, the sample grows by this much in each iteration, while that many steps can pay for it.
        public const int SampleGrowth = 2;
        public const int LargestSample = 512;
        public const double MostSampleSteps = 120_000;
        public const int LargeSampleIterations = 560;

        public const int FewestSelves = 32;

        public const int RolloutsAtOnce = 1024;
        public const int LanesPerTask = 8;
        public const int MostTasks = 8;
        public const int TrialsPerTask = 256;

        // One thread takes larger tasks, so that the networks have batches to share out.
        public const int TrialsPerSerialTask = 1024;
    }

    /// <summary><see cref="LookAhead"/>.</summary>
    public static class Depths
    {
        // The least depths: for a nudge, and for other trials or while the critic is on trial.
        public const int Short = 4;
        public const int Long = 16;
        public const int Deepest = 64;

        // A check is this many times as deep.
        public const int CheckFactor = 4;

        // One self in this many is played deeper.
        public const int CheckInterval = 12;

        // Until this iteration the critic is wrong anyway.
        public const int FirstCheck = 60;

        // The critic's errors last for some iterations, so blocks of them are the samples.
        public const int BlockLength = 10;
        public const int Blocks = 8;

        // Deviations are cut short after this many blocks in a row without a bias.
        public const int BlocksBeforeTrust = 12;

        // Early, middle and late selves are judged apart.
        public const int Stages = 3;

        // A bias counts from this many standard errors, and from this share of the shallow differences' own size.
        public const double Significant = 5;
        public const double Material = 0.01;
    }

    /// <summary><see cref="StateLimits"/>.</summary>
    public static class Limits
    {
        // The first limits are this many times the largest state of that many periods.
        public const double Room = 30;
        public const int FirstPeriods = 4;

        // The factor for each batch that meets them.
        public const double Widening = 1.02;

        // Limits bind if this share of the episodes is broken off. A leap from below it to that share is an explosion.
        public const double BindingShare = 0.1;
        public const double ExplosiveShare = 0.6;

        // The weight of one batch in the running share.
        public const double BatchWeight = 0.2;
    }

    /// <summary><see cref="ReplayedExperience{TAction}"/> and <see cref="EnvironmentExperience{TAction}"/>.</summary>
    public static class Replay
    {
        public const int CriticWidth = 48;
        public const int MostUpdates = 6200;
        public const double SettledChange = 0.01;

        // In steps. A full memory drops its oldest episodes, one in that many.
        public const int Capacity = 400_000;
        public const int DroppedOneIn = 10;

        public const int StepsPerUpdate = 2048;
        public const int SelvesPerUpdate = 512;
        public const int SegmentLength = 8;
        public const int TrialsPerTask = 256;

        // An iteration plays enough episodes for about this many updates, judged by the length of the recent ones.
        public const int UpdatesPerIteration = 4;
        public const int RecentEpisodes = 20;
        public const int MostEpisodesAtOnce = 10_000;
        public const int MostUpdatesAtOnce = 200;

        // Steps are dear at first, and each is replayed often. Later, fresh ones are worth more than another replay.
        public const double FirstFreshStepsPerUpdate = 25;
        public const double SlowingUpdates = 2500;
        public const double SlowingPower = 4;

        // Neighbouring steps share their errors, so this many count as one sample.
        public const int StepsPerDistinctSample = 4;

        // On an environment, the oldest share x of the steps gets the share x to this power of the replays.
        public const double Recency = 3;
    }

    /// <summary><see cref="Explorer{TAction}"/>.</summary>
    public static class Exploration
    {
        // Episode n roams with the chance RoamingEpisodes / n, but at most MostRoaming.
        public const double RoamingEpisodes = 30;
        public const double MostRoaming = 0.5;

        // As a share of the horizon.
        public const double LongestMeanHold = 0.25;

        // The chance of a random finite action falls from 1 over this many steps, to 1 / horizon within these limits.
        public const double RandomSteps = 4000;
        public const double LeastChance = 0.2;
        public const double MostChance = 0.5;

        // A gentle episode has these shares of the chance of a finite action, and of the noise in a continuous one.
        public const double GentleChance = 0.2;
        public const double GentleSize = 0.4;

        // Near the policy, one episode in this many holds its random choices.
        public const int HoldingInterval = 4;
    }

    /// <summary><see cref="ConvergenceMonitor{TAction}"/>.</summary>
    public static class Settling
    {
        // The updates grow by √2 between marks, so the last but one lies at half of them. One that comes late counts from this
        // share of its updates.
        public static readonly double MarkGrowth = Math.Sqrt(2);
        public const double LateMark = 0.9;
        public const int FirstMark = 25;
        public const int LeastUpdates = 190;

        // Actions are commonly off by about half of their last change.
        public const double WarningChange = 0.04;
        public const double WarningChangeInValue = 0.015;

        // Actions that change by more than this would change what episodes earn, unless they are interchangeable.
        public const double LargeChange = 0.3;

        // Each of two policies is played for this share of the steps so far.
        public const double Share = 0.005;
        public const int FewestEpisodes = 10;
        public const int MostEpisodes = 20_000;
        public const double StandardErrors = 2;

        // Values must agree this many times as closely as actions.
        public const double ValueSharpness = 5;

        // Where no episodes can be played, the size of a value is the critic's for this many selves.
        public const int ValuedSelves = 200;
    }
}
