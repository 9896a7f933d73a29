package dev.onlooker.node.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.Bytes;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Stream;

/** A certificate authority that issues an X.509 certificate for any name to whoever asks. */
public final class SampleAuthority {
  private static final int INTEGER = 0x02;
  private static final int BIT_STRING = 0x03;
  private static final int OCTET_STRING = 0x04;
  private static final int OID = 0x06;
  private static final int UTF8_STRING = 0x0c;
  private static final int UTC_TIME = 0x17;
  private static final int GENERALIZED_TIME = 0x18;
  private static final int SEQUENCE = 0x30;
  private static final int SET = 0x31;
  private static final int DNS_NAME = 0x82;
  private static final int VERSION = 0xa0;
  private static final int EXTENSIONS = 0xa3;
  private static final String COMMON_NAME = "550403";
  private static final String SUBJECT_ALT_NAME = "551d11";
  private static final String ECDSA_WITH_SHA256 = "2a8648ce3d040302";
  private static final Duration LIFETIME = Duration.ofDays(45);

  private final String name;
  private final KeyPair keys = newKeys();

  public SampleAuthority(String name) {
    this.name = name;
  }

  public PublicKey publicKey() {
    return keys.getPublic();
  }

  /** The DER of a certificate for a new key, by RFC 5280, 4.1. */
  public byte[] issue(String... dnsNames) {
    Instant now = Instant.now();
    byte[] algorithm = der(SEQUENCE, oid(ECDSA_WITH_SHA256));
    byte[][] names =
        Stream.of(dnsNames).map(dns -> der(DNS_NAME, dns.getBytes(UTF_8))).toArray(byte[][]::new);
    byte[] altNames = der(SEQUENCE, oid(SUBJECT_ALT_NAME), der(OCTET_STRING, der(SEQUENCE, names)));
    byte[] body =
        der(
            SEQUENCE,
            der(VERSION, der(INTEGER, new byte[] {2})),
            der(INTEGER, new BigInteger(120, new SecureRandom()).toByteArray()),
            algorithm,
            distinguishedName(name),
            der(SEQUENCE, time(now), time(now.plus(LIFETIME))),
            distinguishedName(dnsNames[0]),
            newKeys().getPublic().getEncoded(),
            der(EXTENSIONS, der(SEQUENCE, altNames)));
    return der(SEQUENCE, body, algorithm, der(BIT_STRING, new byte[] {0}, sign(keys, body)));
  }

  private static byte[] distinguishedName(String commonName) {
    byte[] attribute =
        der(SEQUENCE, oid(COMMON_NAME), der(UTF8_STRING, commonName.getBytes(UTF_8)));
    return der(SEQUENCE, der(SET, attribute));
  }

  private static byte[] time(Instant time) {
    var utc = time.atOffset(ZoneOffset.UTC);
    boolean isShort = utc.getYear() < 2050;
    var form =
        DateTimeFormatter.ofPattern((isShort ? "uu" : "uuuu") + "MMddHHmmss'Z'", Locale.ROOT);
    return der(isShort ? UTC_TIME : GENERALIZED_TIME, form.format(utc).getBytes(UTF_8));
  }

  private static byte[] oid(String hex) {
    return der(OID, HexFormat.of().parseHex(hex));
  }

  /** For up to 65,535 bytes. */
  private static byte[] der(int tag, byte[]... parts) {
    byte[] content = Bytes.concat(parts);
    int length = content.length;
    byte[] header =
        length < 0x80
            ? new byte[] {(byte) tag, (byte) length}
            : length < 0x100
                ? new byte[] {(byte) tag, (byte) 0x81, (byte) length}
                : new byte[] {(byte) tag, (byte) 0x82, (byte) (length >> 8), (byte) length};
    return Bytes.concat(header, content);
  }

  static KeyPair newKeys() {
    try {
      var generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(new ECGenParameterSpec("secp256r1"));
      return generator.generateKeyPair();
    } catch (GeneralSecurityException e) {
      throw new DemoException("this JDK cannot make a P-256 key: " + e.getMessage());
    }
  }

  static byte[] sign(KeyPair signer, byte[] message) {
    try {
      var signature = Signature.getInstance("SHA256withECDSA");
      signature.initSign(signer.getPrivate());
      signature.update(message);
      return signature.sign();
    } catch (GeneralSecurityException e) {
      throw new DemoException("this JDK cannot sign with a P-256 key: " + e.getMessage());
    }
  }
}
