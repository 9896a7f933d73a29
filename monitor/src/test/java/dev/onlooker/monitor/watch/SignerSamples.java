package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.util.Base64;
import java.util.HexFormat;

/** Signers for tests. The SSH and PGP keys were made by ssh-keygen and gpg. */
final class SignerSamples {
  static final String SSH =
      "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAILjW42q/rC8dLFEjJ1LP5o7ic3igAWf+y1rosOgIg40F"
          + " al@example.com";
  static final String SSH_SPKI = "MCowBQYDK2VwAyEAuNbjar+sLx0sUSMnUs/mjuJzeKABZ/7LWuiw6AiDjQU=";
  static final String SSH_FINGERPRINT = "SHA256:zWolPrXoccJRrpgwAoU5WB34WasD9RnuKKfcFhtx+sA";
  static final String SSH_CERTIFICATE =
      "ssh-ed25519-cert-v01@openssh.com"
          + " AAAAIHNzaC1lZDI1NTE5LWNlcnQtdjAxQG9wZW5zc2guY29tAAAAIMgNxQb8KbO6Ww1XKxlsj/K8uGYL6zoBst8kLqkPAIcbAAAAILjW42q/rC8dLFEjJ1LP5o7ic3igAWf+y1rosOgIg40FAAAAAAAAAAAAAAABAAAAAmlkAAAAHAAAAA5hbEBleGFtcGxlLmNvbQAAAAZkZXBsb3kAAAAAAAAAAP//////////AAAAAAAAAIIAAAAVcGVybWl0LVgxMS1mb3J3YXJkaW5nAAAAAAAAABdwZXJtaXQtYWdlbnQtZm9yd2FyZGluZwAAAAAAAAAWcGVybWl0LXBvcnQtZm9yd2FyZGluZwAAAAAAAAAKcGVybWl0LXB0eQAAAAAAAAAOcGVybWl0LXVzZXItcmMAAAAAAAAAAAAAADMAAAALc3NoLWVkMjU1MTkAAAAgAXxa6h4m7PwwlIcU3Qpn410pE88hKTw9wcEItgpJnfMAAABTAAAAC3NzaC1lZDI1NTE5AAAAQHLbkvKSccserYI9JZG7cF/kt8Cl0V9k0pOtEPsNWApH2qOKcgP/MukGDwra7YgzQs1tiHRwnuQAEOzsFPh6mg0=";
  static final String PGP =
      """
      -----BEGIN PGP PUBLIC KEY BLOCK-----

      mFIEay2uZBMIKoZIzj0DAQcCAwQPYuTTx8TJlVj+idoose3SOSB902dzNFMUt8t2
      xYeZYRFKmnxYEoiQ9bZgmDmDRBIshR6uwMGmjEgi11ZDyvO6tCdBbCAobmlzdHAy
      NTYpIDxBbC5uaXN0cDI1NkBFeGFtcGxlLmNvbT6IkAQTEwgAOBYhBE15GhEl4k44
      mkjkq+I40XgPAVI/BQJrLa5kAhsDBQsJCAcCBhUKCQgLAgQWAgMBAh4BAheAAAoJ
      EOI40XgPAVI/N7YBAMocKztvehRnAZWZI72jM7b6mjqlDAjwRSrGJXUmm4RJAP0W
      kMwyN1o9arjg8+VVVM5IebVVQc4E7VqkErRG4nEnjw==
      =yWrc
      -----END PGP PUBLIC KEY BLOCK-----
      """;

  static final String GITHUB = "https://token.actions.githubusercontent.com";
  static final String DIGEST = "ab".repeat(32);

  private SignerSamples() {}

  static byte[] raw(int number) {
    return Hash.sha256(new byte[] {(byte) number}).toArray();
  }

  static byte[] key(int number) {
    return Bytes.concat(HexFormat.of().parseHex("302a300506032b6570032100"), raw(number));
  }

  static byte[] email(String address) {
    return Der.element(0x81, address.getBytes(UTF_8));
  }

  static byte[] uri(String uri) {
    return Der.element(0x86, uri.getBytes(UTF_8));
  }

  static byte[] userName(String name) {
    return Der.element(0xa0, oid("1.3.6.1.4.1.57264.1.7"), Der.element(0xa0, utf8(name)));
  }

  static byte[] utf8(String text) {
    return Der.element(Der.UTF8_STRING, text.getBytes(UTF_8));
  }

  static byte[] fulcio(int number, byte[] value) {
    return sequence(oid("1.3.6.1.4.1.57264.1." + number), Der.element(Der.OCTET_STRING, value));
  }

  static byte[] oid(String dotted) {
    return Der.element(Der.OID, Der.oid(dotted));
  }

  static byte[] sequence(byte[]... parts) {
    return Der.element(Der.SEQUENCE, parts);
  }

  /** Shaped like Fulcio's, with {@code number} for its serial number and its key. */
  static byte[] certificate(int number, byte[] name, byte[]... extensions) {
    byte[] algorithm = sequence(oid("1.3.101.112"));
    byte[] time = Der.element(0x17, "260101000000Z".getBytes(UTF_8));
    byte[] names = sequence(oid("2.5.29.17"), Der.element(Der.OCTET_STRING, sequence(name)));
    return sequence(
        sequence(
            Der.element(0xa0, Der.unsigned(new byte[] {2})),
            Der.unsigned(new byte[] {(byte) number}),
            algorithm,
            sequence(Der.element(0x31, sequence(oid("2.5.4.3"), utf8("sigstore")))),
            sequence(time, time),
            sequence(),
            key(number),
            Der.element(0xa3, sequence(names, Bytes.concat(extensions)))),
        algorithm,
        Der.element(Der.BIT_STRING, new byte[65]));
  }

  static String pem(String label, byte[] der) {
    String lines = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN " + label + "-----\n" + lines + "\n-----END " + label + "-----\n";
  }

  static String base64(byte[] bytes) {
    return Bytes.of(bytes).base64();
  }

  static String base64(String text) {
    return Bytes.utf8(text).base64();
  }
}
