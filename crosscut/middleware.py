"""What holds for every request and response."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

Handler = Callable[[HttpRequest], HttpResponse]

# A plant map is confidential: the browser is told to talk to this host alone.
_CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; form-action 'self'; base-uri 'self'"
)


def guard(get_response: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            most = settings.MAX_UPLOAD_BYTES // 2**20
            return JsonResponse({"detail": f"The request is too large. The limit is {most} MB."}, status=413)
        if not length and "Transfer-Encoding" in request.headers:  # Django would take the body for empty
            return JsonResponse({"detail": "This server needs a Content-Length."}, status=411)
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):  # PostgreSQL holds no NUL
            return JsonResponse({"detail": "The address holds a NUL character."}, status=400)
        response = get_response(request)
        response.setdefault("Content-Security-Policy", _CONTENT_POLICY)
        return response

    return respond
