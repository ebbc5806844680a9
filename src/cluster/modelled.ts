// Which of Slurm's settings are modelled, which affect scheduling and are left out, and which do not matter.
// docs/machine-files.md names every one that is modelled, and a test holds it to that.
import { slurmCount, slurmDuration, slurmMemory, slurmYes } from './values.ts';

/** Checks a value; or matches the words, of those between its commas, that are modelled. */
export type Modelled = ((text: string) => unknown) | RegExp;

export interface Scope {
  readonly modelled: Readonly<Record<string, Modelled>>;
  /** With the values, beside "", NONE and the like, that ask for nothing. */
  readonly leftOut: Readonly<Record<string, RegExp>>;
  /** Names that have no bearing on when or where a recorded job starts. */
  readonly harmless: RegExp;
}

const text = String;
const OFF = /^(0|no|off|00:00:00|(\w+\/)?none)$/i;

function all<Rule>(names: string, rule: Rule): Record<string, Rule> {
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, rule]),
  );
}

function anyOf(patterns: string): RegExp {
  return new RegExp(`^(${patterns.trim().split(/\s+/).join('|')})$`, 'i');
}

const MEMORY_RULES = all('DefMemPerCPU DefMemPerNode DefMemPerGPU MaxMemPerCPU MaxMemPerNode', slurmMemory);

export const SETTINGS: Scope = {
  modelled: {
    SchedulerType: /^sched\/(backfill|builtin)$/i,
    SelectType: /^select\/(cons_tres|cons_res|linear)$/i,
    // How tasks lie on a node's cores changes nothing that is free.
    SelectTypeParameters: /^CR_((Core|CPU)(_Memory)?|LLN|CORE_DEFAULT_DIST_BLOCK)$/i,
    PriorityType: /^priority\/(basic|multifactor)$/i,
    PriorityWeightAge: slurmCount,
    PriorityWeightFairshare: slurmCount,
    PriorityWeightJobSize: slurmCount,
    PriorityWeightPartition: slurmCount,
    PriorityWeightQOS: slurmCount,
    PriorityWeightAssoc: slurmCount,
    PriorityWeightTRES: text,
    PriorityFavorSmall: slurmYes,
    PriorityMaxAge: slurmDuration,
    PriorityDecayHalfLife: slurmDuration,
    PriorityCalcPeriod: slurmDuration,
    PriorityFlags:
      /^(FAIR_TREE|SMALL_RELATIVE_TO_TIME|NO_NORMAL_(ALL|ASSOC|PART|QOS|TRES)|ACCRUE_ALWAYS|MAX_TRES(_GRES)?)$/i,
    AccountingStorageEnforce: /^(associations|limits|qos|safe|all|wckeys|nojobs|nosteps|[012])$/i,
    PreemptType: /^preempt\/(none|partition_prio|qos)$/i,
    PreemptMode: /^(off|requeue)$/i,
    PreemptExemptTime: slurmDuration,
    ...MEMORY_RULES,
  },
  leftOut: {
    ...all(
      `PriorityUsageResetPeriod PrioritySiteFactorPlugin
      PreemptParameters DefCPUPerGPU OverTimeLimit CompleteWait
      Licenses JobSubmitPlugins NodeFeaturesPlugins BurstBufferType MCSPlugin DependencyParameters FederationParameters
      SuspendTime ResvOverRun Prolog Epilog PrologSlurmctld EpilogSlurmctld PowerPlugin AllowSpecResourcesUsage`,
      OFF,
    ),
    TopologyPlugin: /^topology\/(none|default|flat)$/i,
  },
  // Slurm itself ignores FairShareDampeningFactor under Fair Tree. What refuses a job at submit left it out of the log.
  harmless:
    anyOf(`Accounting.* AcctGather.* Auth.* Backup.* BatchStartTimeout S?bcast.* BurstBufferParameters CacheGroups
    Cert(gen|mgr).* CheckpointType CliFilter.* ClusterName CommunicationParameters Control(Addr|Machine) CoreSpecPlugin
    [CG]puFreq.* Cr(ed|ypto)Type DataParser.* DebugFlags DefaultStorage.* DisableRootJobs EioTimeout EnforcePartLimits
    (Prolog|Epilog)+(MsgTime|Timeout|Flags) ExtSensors.* FairShareDampeningFactor FastSchedule FirstJobId GetEnvTimeout
    GresTypes GroupUpdate.* HashPlugin HealthCheck.* HttpParser.* InactiveLimit InteractiveStepOptions
    Job(AcctGather|Checkpoint|Comp|Container|Credential|File|Requeue).* KeepAliveTime Kill(OnBadExit|Wait) Launch.* Layouts
    License(sUsed|Parameters) LogTimeFormat Mail.* Max(ArraySize|BatchRequeue|DBDMsgs|JobCount|JobId|NodeCount|StepCount|TasksPerNode)
    MCSParameters MemLimitEnforce MessageTimeout Metrics.* MinJobAge Mpi.* MsgAggregationParams Namespace.* PluginDir
    PlugStackConfig Power(Action|Parameters) PrEp.* Priority(SiteFactor)?Parameters PrivateData ProctrackType Propagate.* RebootProgram
    ReconfigFlags RequeueExit.* Resume.* Resv(Epilog|Prolog) ReturnToService RoutePlugin Salloc.* Scheduler(Auth|Port|RootFilter|TimeSlice)
    ScronParameters Slurm(ctld|d|User|Sched).* Srun.* StateSaveLocation Suspend(Exc.*|Program|Rate|Timeout) Switch.* Task.*
    TCPTimeout TLS.* TmpFS TopologyParam TrackWCKey TreeWidth Unkillable.* UrlParser.* UsePAM VSizeFactor WaitTime X11Parameters
    BOOT_TIME HASH_VAL MULTIPLE_SLURMD NEXT_JOB_ID SLURM_.*`),
};

/** Those that are not named here are taken to affect scheduling. Slurm refuses no value, and the policy reads them. */
export const SCHEDULER_PARAMETERS: Scope = {
  modelled: all(
    `sched_interval batch_sched_delay default_queue_depth partition_job_depth sched_max_job_start bf_interval bf_window
    bf_resolution bf_max_job_test bf_max_job_user bf_max_job_part bf_max_job_user_part bf_max_job_assoc bf_max_job_start
    bf_min_age_reserve bf_min_prio_reserve bf_job_part_count_reserve bf_max_job_array_resv bf_window_linear
    bf_node_space_size requeue_delay`,
    text,
  ),
  leftOut: {},
  // A simulated pass takes no time, so it is never interrupted and has no need to continue.
  harmless:
    anyOf(`bf_continue bf_yield_(interval|sleep|rpc_c(ou)?nt) allow_zero_lic disable_job_shrink (en|dis)able_hetjob_steps
    enable_user_top Ignore_NUMA ignore_(prefer|constraint)_validation max_(array_tasks|script_size|submit_line_size)
    no_backup_scheduling no_env_cache nohold_on_prolog_fail requeue_(setup_env_fail|on_resume_failure) s(alloc|batch)_wait_nodes
    spec_cores_first step_retry_(count|time) enable_job_state_cache`),
};

export const NODE_KEYS: Scope = {
  modelled: {
    ...all('CPUs Procs Boards Sockets SocketsPerBoard CoresPerSocket ThreadsPerCore CoreSpecCount Weight', slurmCount),
    RealMemory: slurmMemory,
    MemSpecLimit: slurmMemory,
    CPUSpecList: text,
    Features: text,
    Feature: text,
    Gres: text,
    State: text,
  },
  leftOut: all('TmpDisk RestrictedCoresPerGPU Topology SuspendTime', OFF),
  harmless: anyOf('NodeAddr NodeHostname BcastAddr Port CpuBind Reason TRESWeights Parameters GresConf UpTime'),
};

export const PARTITION_KEYS: Scope = {
  modelled: {
    Nodes: text,
    Default: slurmYes,
    State: text,
    MaxTime: slurmDuration,
    DefaultTime: slurmDuration,
    MinNodes: slurmCount,
    MaxNodes: slurmCount,
    PriorityTier: slurmCount,
    PriorityJobFactor: slurmCount,
    Priority: slurmCount,
    OverSubscribe: /^(no|exclusive|(yes|force):1)$/i,
    Shared: /^(no|exclusive|(yes|force):1)$/i,
    Exclusive: /^(no|node)$/i,
    PreemptMode: /^(off|requeue)$/i,
    QOS: text,
    LLN: slurmYes,
    TRESBillingWeights: text,
    ...MEMORY_RULES,
  },
  leftOut: {
    ...all(
      `DefCPUPerGPU MaxCPUsPerNode MaxCPUsPerSocket ExclusiveUser ExclusiveTopo
      GraceTime OverTimeLimit ReqResv SelectTypeParameters SuspendTime PowerDownOnIdle Topology
      DenyAccounts DenyQos`,
      OFF,
    ),
    ...all('AllowAccounts AllowQos AllowGroups', /^all$/i),
  },
  harmless: anyOf(`AllocNodes Alternate CpuBind DisableRootJobs Hidden RootOnly (Resume|Suspend)Timeout
    TotalCPUs TotalNodes TRES NodeSets`),
};

const LIMITS = { GrpJobs: text, GrpTRES: text, MaxWall: text };
/** A job that broke one of these never ran. */
const OF_SUBMITTING = '(Grp|Max)Submit.* MinTRES MaxTRES MaxTRESPerNode';

/** Columns that are not named here are left out wherever they hold a value. */
export const QOS_COLUMNS: Scope = {
  modelled: {
    ...LIMITS,
    Name: text,
    Priority: text,
    Preempt: text,
    PreemptMode: /^(cluster|off|requeue)$/i,
    Flags: /^(DenyOnLimit|NoReserve|OverPartQOS|Relative|Partition(TimeLimit|MaxNodes|MinNodes))$/i,
    UsageFactor: text,
    MaxJobsPU: text,
    MaxTRESPU: text,
    MaxJobsPA: text,
    MaxTRESPA: text,
  },
  leftOut: {
    ...all('GraceTime PreemptExemptTime UsageThres MinPrioThres', /^(00:00:00|0(\.0*)?)$/),
    LimitFactor: /^1(\.0*)?$/,
  },
  harmless: anyOf(`ID Descr.* ${OF_SUBMITTING}`),
};

export const ASSOCIATION_COLUMNS: Scope = {
  modelled: {
    ...LIMITS,
    Account: text,
    ParentName: text,
    User: text,
    Partition: text,
    Share: text,
    Priority: text,
    MaxJobs: text,
    DefQOS: text,
  },
  leftOut: {},
  harmless: anyOf(`Cluster ID ParentID LFT RGT Lineage Comment QOS(_RAW)? ${OF_SUBMITTING}`),
};

export const RESERVATION_COLUMNS: Scope = {
  modelled: {
    Name: text,
    TimeStart: text,
    TimeEnd: text,
    NodeName: text,
    // Each time that a reservation comes round, it has a row of its own.
    Flags:
      /^(MAINT|(SPEC|ALL|PART)_NODES|IGNORE_JOBS|OVERLAP|STATIC|HOURLY|DAILY|WEEK(LY|DAY|END)|NO_HOLD_JOBS_AFTER.*|USER_DELETE)$/i,
  },
  leftOut: {},
  harmless: /^/,
};
