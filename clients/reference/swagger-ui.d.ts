/** The package has no types of its own. */
interface Call {
  url: string;
  headers: Record<string, string | undefined>;
}

export default function SwaggerUI(
  options: { requestInterceptor(request: Call): Promise<Call>; [option: string]: unknown },
): unknown;
