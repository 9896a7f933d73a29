package dev.onlooker.node.cli.verify;

import picocli.CommandLine.Command;

@Command(
    name = "verify",
    description = "Verify a checkpoint, a proof, evidence, a receipt, a package or an audit trail.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      VerifyCheckpointCommand.class,
      VerifyProofCommand.class,
      VerifyEvidenceCommand.class,
      VerifyReceiptCommand.class,
      VerifyPackageCommand.class,
      VerifyTrailCommand.class
    })
public final class VerifyCommand {}
