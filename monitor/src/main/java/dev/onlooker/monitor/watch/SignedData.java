package dev.onlooker.monitor.watch;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** PKCS #7's SignedData, which is a jar's signature and the body of an RFC 3161 time stamp. */
record SignedData(List<Signer> signers, Optional<String> stampedDigest) {
  private static final int SET = 0x31;
  private static final int CERTIFICATES = 0xa0;
  private static final Bytes TST_INFO = Bytes.of(Der.oid("1.2.840.113549.1.9.16.1.4"));

  /** Reads a ContentInfo, or a TimeStampResp that holds one. */
  static SignedData read(byte[] der) throws MalformedException {
    Der info = new Der(der).next().inside();
    if (info.next().tag() == Der.SEQUENCE) {
      info = info.next().inside();
      info.next();
    }
    Der parts = info.next().inside().next().inside();
    parts.next(); // The version.
    parts.next(); // The digest algorithms.
    Optional<String> stamped = stampedDigest(parts.next().inside());
    var certificates = new ArrayList<byte[]>();
    var serials = new HashSet<Bytes>();
    while (parts.hasNext()) {
      int tag = parts.next().tag();
      for (Der each = parts.inside(); each.hasNext(); ) {
        each.next();
        if (tag == CERTIFICATES && each.tag() == Der.SEQUENCE) {
          certificates.add(each.encoded());
        } else if (tag == SET) {
          signersSerial(each.inside()).ifPresent(serials::add);
        }
      }
    }
    // The certificates are in no order, and include the authorities'.
    var named = new ArrayList<byte[]>();
    for (byte[] certificate : certificates) {
      if (serials.contains(serial(certificate))) {
        named.add(certificate);
      }
    }
    var signers = new ArrayList<Signer>();
    for (byte[] certificate : named.isEmpty() ? certificates : named) {
      signers.add(Signer.ofDer(certificate));
    }
    return new SignedData(signers, stamped);
  }

  private static Optional<String> stampedDigest(Der content) throws MalformedException {
    if (!Bytes.of(content.next().contents()).equals(TST_INFO)) {
      return Optional.empty();
    }
    Der info = new Der(content.next().inside().next().contents()).next().inside();
    info.next(); // The version.
    info.next(); // The policy.
    Der imprint = info.next().inside();
    imprint.next(); // The algorithm, which among those in use the length tells.
    byte[] digest = imprint.next().contents();
    String algorithm = digest.length == 20 ? "sha1" : "sha" + 8 * digest.length;
    return Optional.of(algorithm + ":" + HexFormat.of().formatHex(digest));
  }

  /** Empty if the SignerInfo names its certificate by a key identifier. */
  private static Optional<Bytes> signersSerial(Der signerInfo) throws MalformedException {
    signerInfo.next(); // The version.
    if (signerInfo.next().tag() != Der.SEQUENCE) {
      return Optional.empty();
    }
    Der issuerAndSerial = signerInfo.inside();
    issuerAndSerial.next();
    return Optional.of(Bytes.of(issuerAndSerial.next().contents()));
  }

  private static Bytes serial(byte[] certificate) throws MalformedException {
    Der fields = new Der(certificate).next().inside().next().inside();
    if (fields.next().tag() != Der.INTEGER) {
      fields.next();
    }
    return Bytes.of(fields.contents());
  }
}
