package dev.onlooker.node.cli;

import picocli.CommandLine.Command;

@Command(
    name = "verify",
    description = "Verify a checkpoint, a proof, evidence, a receipt or a package.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      VerifyCheckpointCommand.class,
      VerifyProofCommand.class,
      VerifyEvidenceCommand.class,
      VerifyReceiptCommand.class,
      VerifyPackageCommand.class
    })
final class VerifyCommand {}
