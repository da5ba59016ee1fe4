package dev.fieldgate.app;

import jakarta.inject.Singleton;
import java.util.Map;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.HealthCheckResponseBuilder;
import org.eclipse.microprofile.health.Readiness;

/** {@code /q/health/ready}: up only with a schema, a policy and keys, and it names what is missing. */
@Readiness
@Singleton
public class ReadinessCheck implements HealthCheck {
    private final Service service;

    ReadinessCheck(Service service) {
        this.service = service;
    }

    @Override
    public HealthCheckResponse call() {
        Map<String, Boolean> parts = service.readiness();
        HealthCheckResponseBuilder response =
                HealthCheckResponse.named("fieldgate").status(!parts.containsValue(false));
        parts.forEach((name, ready) -> response.withData(name, ready.booleanValue()));
        return response.build();
    }
}
