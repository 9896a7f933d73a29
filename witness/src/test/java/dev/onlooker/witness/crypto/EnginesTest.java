package dev.onlooker.witness.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.witness.wire.MalformedException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.EdECPrivateKey;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EnginesTest {
  private static List<Engine> engines() {
    assumeTrue(
        System.getProperty("os.name").equals("Linux")
            && System.getProperty("os.arch").equals("amd64"),
        "needs Linux on x86-64, where Corretto loads");
    return List.of(new BouncyCastleEngine(), CorrettoEngine.load().orElseThrow());
  }

  @Test
  void prefersCorretto() {
    assertThat(engines().get(1).name()).isEqualTo(PublicKey.engineName());
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/ed25519-edges.csv")
  void bothGiveOneVerdictOnEd25519EdgeCases(
      String name, boolean valid, String key, String signature) throws Exception {
    for (Engine engine : engines()) {
      PublicKey on = PublicKey.ed25519(HexFormat.of().parseHex(key)).on(engine);
      assertThat(on.verify("head".getBytes(UTF_8), HexFormat.of().parseHex(signature)))
          .as("%s on %s", name, engine.name())
          .isEqualTo(valid);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "Ed25519, 255, Ed25519",
    "EC, 256, SHA256withECDSA",
    "EC, 384, SHA384withECDSA",
    "EC, 521, SHA512withECDSAinP1363Format"
  })
  void bothAcceptTheJdksSignaturesAndNoAlteredOne(String type, int bits, String algorithm)
      throws Exception {
    var generator = KeyPairGenerator.getInstance(type);
    generator.initialize(bits);
    KeyPair pair = generator.generateKeyPair();
    byte[] message = "head".getBytes(UTF_8);
    var jdk = Signature.getInstance(algorithm);
    jdk.initSign(pair.getPrivate());
    jdk.update(message);
    byte[] signature = jdk.sign();

    for (Engine engine : engines()) {
      PublicKey key = PublicKey.fromSpki(pair.getPublic().getEncoded()).on(engine);
      assertThat(key.verify(message, signature)).isTrue();
      assertThat(key.verify(new byte[0], signature)).isFalse();
      assertThat(key.verify(message, Arrays.copyOf(signature, signature.length + 1))).isFalse();
      for (int i = 0; i < signature.length; i++) {
        byte[] altered = signature.clone();
        altered[i] ^= 1;
        assertThat(key.verify(message, altered)).isFalse();
        assertThat(key.verify(message, Arrays.copyOf(signature, i))).isFalse();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 20, (1 << 20) + 1, 16 << 20})
  void bothSignAndVerifyAMessageAsLongAsATrailsRecord(int length) throws Exception {
    KeyPair pair = KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
    byte[] seed = ((EdECPrivateKey) pair.getPrivate()).getBytes().orElseThrow();
    byte[] message = new byte[length];
    var jdk = Signature.getInstance("Ed25519");
    jdk.initSign(pair.getPrivate());
    jdk.update(message);
    byte[] signature = jdk.sign();

    for (Engine engine : engines()) {
      PublicKey key = PublicKey.fromSpki(pair.getPublic().getEncoded()).on(engine);
      assertThat(engine.ed25519Signer(seed).apply(message)).isEqualTo(signature);
      assertThat(key.verify(message, signature)).isTrue();
      assertThat(key.verify(new byte[length + 1], signature)).isFalse();
    }
  }

  @Test
  void bothSignAsRfc8032Says() {
    byte[] seed =
        HexFormat.of().parseHex("4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb");
    for (Engine engine : engines()) {
      assertThat(HexFormat.of().formatHex(engine.ed25519Signer(seed).apply(new byte[] {0x72})))
          .isEqualTo(
              "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
                  + "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00");
    }
  }

  @Test
  void refusesAKeyOfSmallOrderWhichWouldVerifyAnything() {
    assertThatThrownBy(() -> PublicKey.ed25519(Arrays.copyOf(new byte[] {1}, 32)))
        .isInstanceOf(MalformedException.class);
  }
}
