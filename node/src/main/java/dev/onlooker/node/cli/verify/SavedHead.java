package dev.onlooker.node.cli.verify;

import dev.onlooker.node.config.SavedNote;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.MalformedException;

/**
 * Verifies a head from a file that a person may have saved. The library takes exact bytes, so this
 * forgives harmless stray space, and names an editor's change where that is the cause.
 */
final class SavedHead {
  /** A call to the library, with the head's exact bytes. */
  interface Check {
    HeadVerdict of(byte[] exact)
        throws MalformedException, BadSignatureException, UnknownLogException;
  }

  private SavedHead() {}

  /** A checkpoint or an AGTP head. */
  static HeadVerdict ofLog(byte[] content, TrustedKeys trusted, Check check)
      throws MalformedException, BadSignatureException, UnknownLogException {
    if (HeadVerifier.isCbor(content)) {
      return check.of(content);
    }
    var saved = new SavedNote(TextFile.decode(content));
    try {
      return check.of(saved.asSigned(content).bytes().toArray());
    } catch (MalformedException | BadSignatureException | UnknownLogException e) {
      saved.blameStraySpace(
          trusted.keysOf(saved.decoded().strip().lines().findFirst().orElse("").strip()));
      throw e;
    }
  }

  /** The head of an audit trail. */
  static HeadVerdict ofTrail(byte[] content, Check check)
      throws MalformedException, BadSignatureException, UnknownLogException {
    return check.of(new SavedNote(TextFile.decode(content)).asSigned(content).bytes().toArray());
  }
}
