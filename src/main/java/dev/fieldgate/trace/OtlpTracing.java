package dev.fieldgate.trace;

import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import io.vertx.core.MultiMap;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Sends spans to an OTLP collector from a bounded queue. A slow collector loses spans and delays no request. */
final class OtlpTracing implements Tracing {
    private static final int QUEUED_SPANS = 2048;
    private static final W3CTraceContextPropagator W3C = W3CTraceContextPropagator.getInstance();

    private final SdkTracerProvider provider;
    private final Tracer tracer;

    OtlpTracing(URI collector, TraceSettings settings) {
        OtlpHttpSpanExporter exporter =
                OtlpHttpSpanExporter.builder().setEndpoint(collector.toString()).build();
        provider = SdkTracerProvider.builder()
                .addResource(Resource.create(Attributes.of(AttributeKey.stringKey("service.name"), settings.service())))
                .setSampler(Sampler.parentBased(Sampler.traceIdRatioBased(settings.samplePercent() / 100.0)))
                .addSpanProcessor(BatchSpanProcessor.builder(exporter)
                        .setMaxQueueSize(QUEUED_SPANS)
                        .setScheduleDelay(Duration.ofSeconds(1))
                        .build())
                .build();
        tracer = provider.get("fieldgate");
    }

    @Override
    public Trace begin(String name, MultiMap headers) {
        Context caller = W3C.extract(Context.root(), headers, new Headers());
        return new Recorded(start(name, SpanKind.SERVER, caller));
    }

    @Override
    public void close() {
        provider.close();
    }

    private Span start(String name, SpanKind kind, Context parent) {
        return tracer.spanBuilder(name).setSpanKind(kind).setParent(parent).startSpan();
    }

    private final class Recorded implements Trace {
        private final Span span;

        Recorded(Span span) {
            this.span = span;
        }

        @Override
        public Trace call(String name, MultiMap headers) {
            Span child = start(name, SpanKind.CLIENT, Context.root().with(span));
            W3C.inject(Context.root().with(child), null, (unused, key, value) -> headers.set(key, value));
            return new Recorded(child);
        }

        @Override
        public void note(String attribute, String value) {
            span.setAttribute(attribute, value);
        }

        @Override
        public void end(boolean failed) {
            if (failed) {
                span.setStatus(StatusCode.ERROR);
            }
            span.end();
        }
    }

    private static final class Headers implements TextMapGetter<MultiMap> {
        @Override
        public Iterable<String> keys(MultiMap headers) {
            return headers.names();
        }

        @Override
        public @Nullable String get(@Nullable MultiMap headers, String key) {
            return headers == null ? null : headers.get(key);
        }
    }
}
