package dev.onlooker.node;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.onlooker.node.feature.EventLoops;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.store.OwnKey;
import dev.onlooker.witness.vault.Vault;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("dev.onlooker");

  private static void forbid(String user, String... used) {
    noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(PRODUCT);
  }

  private static void confine(String used, String user) {
    noClasses()
        .that()
        .resideOutsideOfPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(used)
        .check(PRODUCT);
  }

  @Test
  void dependenciesPointOneWay() {
    forbid(
        "dev.onlooker.witness..",
        "dev.onlooker.monitor..",
        "dev.onlooker.node..",
        "io.vertx..",
        "io.netty..");
    forbid("dev.onlooker.monitor..", "dev.onlooker.node..");
    slices().matching("dev.onlooker.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void eachLibraryStaysInItsPackage() {
    confine("com.hazelcast..", "dev.onlooker.node.gossip");
    confine("org.bouncycastle..", "dev.onlooker.witness.crypto");
    confine("com.amazon.corretto..", "dev.onlooker.witness.crypto");
    confine("com.sun.jna..", "dev.onlooker.witness.vault");
    confine("io.opentelemetry..", "dev.onlooker.node.telemetry");
    confine("org.sqlite..", "dev.onlooker.witness.store");
    confine("org.postgresql..", "dev.onlooker.witness.store");
  }

  @Test
  void proofCodeDoesNoIo() {
    forbid(
        "dev.onlooker.witness.merkle", "java.io..", "java.nio.file..", "java.net..", "java.sql..");
  }

  @Test
  void gossipCannotReachWhatSigns() {
    noClasses()
        .that()
        .resideInAPackage("dev.onlooker.node.gossip")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(
            Witness.class, Recovery.class, Cosigner.class, Intake.class, SigningKey.class)
        .orShould()
        .callMethod(HeadStore.class, "replace", Standing.class, CosignedHead.class, List.class)
        .check(PRODUCT);
  }

  /** The classes, nested ones as their outer class, that call or refer to any such method. */
  private static Set<String> usersOf(Class<?> owner, String... methods) {
    List<JavaMethod> found =
        PRODUCT.get(owner).getMethods().stream()
            .filter(method -> List.of(methods).contains(method.getName()))
            .toList();
    assertThat(found).extracting(JavaMethod::getName).contains(methods);
    return found.stream()
        .flatMap(method -> method.getAccessesToSelf().stream())
        .map(access -> access.getOriginOwner().getName().replaceAll(".*\\.|\\$.*", ""))
        .collect(Collectors.toSet());
  }

  @Test
  void onlyRecoveryCanHaveAKeySignForALog() {
    assertThat(usersOf(Cosigner.class, "cosign", "cosignSubtree")).containsOnly("Recovery");
    assertThat(usersOf(Recovery.class, "cosign", "cosignSubtree")).containsOnly("Witness");
    assertThat(usersOf(Cosignatures.class, "signSubtree")).containsOnly("Cosigner");
    assertThat(usersOf(CountersignedHead.class, "countersign")).containsOnly("Cosigner");
    // A log with an ML-DSA key signs its own notes in the form of a cosignature.
    assertThat(usersOf(Cosignatures.class, "sign")).containsOnly("Cosigner", "Note");
  }

  /** A seal and a TLS handshake, the other uses of these keys, cannot pass for a cosignature. */
  @Test
  void theWitnesssKeysLeaveTheStoreOnlyInsideACosignerASealerOrATlsSigner() {
    assertThat(usersOf(OwnKey.class, "secret")).containsOnly("KeyFile");
    assertThat(usersOf(OwnKey.class, "signer")).containsOnly("OwnKey", "DataFolder");
    assertThat(usersOf(OwnKey.class, "at")).containsOnly("DataFolder", "GuestFolder");
    assertThat(usersOf(Cosigner.Key.class, "signer")).containsOnly("Sealer");
    // The command only tries a key out, before it is a witness's.
    assertThat(usersOf(Vault.class, "signer")).containsOnly("OwnKey", "KeyOptions");
    assertThat(usersOf(Vault.class, "sign")).containsOnly("Vault");
  }

  /** Each says why it must. */
  @Test
  void onlyTwoClassesUseVertxsInternals() {
    noClasses()
        .that()
        .doNotBelongToAnyOf(EventLoops.class)
        .and()
        .haveNameNotMatching(".*\\.fetch\\.VertxInternals")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.vertx..impl..", "io.vertx..internal..")
        .check(PRODUCT);
  }

  @Test
  void nothingUsesJavaSerialization() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(java.io.ObjectInputStream.class, java.io.ObjectOutputStream.class)
        .check(PRODUCT);
  }
}
