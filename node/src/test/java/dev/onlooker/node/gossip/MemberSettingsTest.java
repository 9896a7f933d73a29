package dev.onlooker.node.gossip;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastException;
import com.hazelcast.internal.cluster.impl.ClusterTopologyChangedException;
import com.hazelcast.internal.serialization.SerializationClassNameFilter;
import com.hazelcast.internal.serialization.impl.DefaultSerializationServiceBuilder;
import com.hazelcast.nio.serialization.ClassNameFilter;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import java.io.File;
import java.util.List;
import java.util.jar.JarFile;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.Test;

class MemberSettingsTest {
  private final Address address = new Address("127.0.0.1", 5701);
  private final com.hazelcast.config.SerializationConfig settings =
      MemberSettings.of(new Config.Cluster("c", address, address, List.of(address)), "store")
          .getSerializationConfig();

  @Test
  void theAnswerToAMemberThatRacesAnotherJoinCanBeRead() {
    var wire = new DefaultSerializationServiceBuilder().setConfig(settings).build();
    for (Exception answer :
        List.of(
            new ClusterTopologyChangedException("raced"),
            new com.hazelcast.core.OperationTimeoutException("late"))) {
      assertThat(wire.<Exception>toObject(wire.toData(answer))).hasSameClassAs(answer);
    }
  }

  @Test
  void everyExceptionOfHazelcastsMembershipCodeIsLetThrough() throws Exception {
    ClassNameFilter filter =
        new SerializationClassNameFilter(settings.getJavaSerializationFilterConfig());
    try (var jar =
        new JarFile(
            new File(
                HazelcastException.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI()))) {
      assertThat(
              jar.stream()
                  .map(ZipEntry::getName)
                  .filter(
                      name ->
                          name.matches(
                              "com/hazelcast/(internal/)?(cluster|partition|spi/exception)/.*Exception.class")))
          .hasSizeGreaterThan(10)
          .allSatisfy(name -> filter.filter(name.replace(".class", "").replace('/', '.')));
    }
  }
}
