package dev.onlooker.node.cli;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "checkpoint",
    description =
        "Check a checkpoint or a countersigned AGTP head. Every --witness must have cosigned, and a"
            + " policy's quorum must be met.")
final class VerifyCheckpointCommand extends Verification {
  @Mixin private HeadCheck check;

  @Override
  Report verify(Path file, Trust trust) throws MalformedException, BadSignatureException {
    return check.report(check.read(read(file), trust), trust);
  }
}
