import zlib
from datetime import timedelta
from importlib.metadata import version
from pathlib import Path

from xstatic.pkg import leaflet

from portal.ops import environment as env

RELEASE = version("divertboard")
DATA_FOLDER = env.data_folder()
SECRET_KEY = env.text("DIVERTBOARD_SECRET_KEY") or env.secret_key(DATA_FOLDER)
DEBUG = False
_site = env.site_url()
# For links in messages, which must never come from a request's Host header.
SITE_URL = _site.geturl() or env.text("DIVERTBOARD_SERVED_AT", "http://127.0.0.1:8000")
HAS_PUBLIC_URL = bool(_site.geturl())
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.items("DIVERTBOARD_HOSTS"), *filter(None, [_site.hostname])]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
if _site.scheme == "https":
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
TRUSTED_PROXIES = env.items("DIVERTBOARD_PROXIES") or (["127.0.0.1", "::1"] if _site.scheme == "https" else [])
RATE_LIMIT = env.number("DIVERTBOARD_RATE_LIMIT", 3000)
WEB_WORKERS = env.number("DIVERTBOARD_WORKERS", 1)
REDIS_URL = env.text("REDIS_URL")
BACKUP_FOLDER = Path(env.text("DIVERTBOARD_BACKUPS") or DATA_FOLDER / "backups").expanduser().resolve()
BACKUPS_KEPT = env.number("DIVERTBOARD_BACKUPS_KEPT", 14)
# While this file is there, an SQLite database in the data folder is only a leftover.
POSTGRESQL_MARK = DATA_FOLDER / "uses-postgresql"
METRICS_TOKEN = env.text("DIVERTBOARD_METRICS_TOKEN")
LOGS_REQUESTS = bool(env.number("DIVERTBOARD_LOG_REQUESTS", 0))
HEARTBEAT_URL = env.web_address("DIVERTBOARD_HEARTBEAT_URL")

globals().update(env.email())
# A relay that scans what it takes can be slow to say so, and giving up would send it again.
EMAIL_TIMEOUT = 60
DEFAULT_FROM_EMAIL = env.text("DIVERTBOARD_EMAIL_FROM", f"divertboard@{_site.hostname or 'localhost'}")
MAP_TILES = env.map_tiles()
MAP_CREDIT = env.text("DIVERTBOARD_MAP_CREDIT")
ALERTS_ALLOWED = env.items("DIVERTBOARD_ALERTS_ALLOW")

DATABASES = {"default": env.database(DATA_FOLDER)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = env.time_zone()
USE_I18N = False
ROOT_URLCONF = "portal.urls"
APPEND_SLASH = False  # See portal.views.not_found.
# A full batch of CAD events with every field at its longest is under half of this. See portal.bodies.
DATA_UPLOAD_MAX_MEMORY_SIZE = 10_000_000

# Lower layers first: their extensions run in this order.
OUR_APPS = [
    "portal.live",
    "portal.clock",
    "portal.region",
    "portal.accounts",
    "portal.tables",
    "portal.lists",
    "portal.people",
    "portal.alerts",
    "portal.ops",
    "divert",
    "dispatch.prompts",
    "dispatch.units",
    "dispatch.patching",
    "dispatch.incidents",
    "dispatch.sop",
    "dispatch.mci",
    "dispatch.console",
]
MIGRATION_MODULES = {"dispatch": "dispatch.migrations"}
INSTALLED_APPS = [
    *OUR_APPS,
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "crispy_forms",
    "crispy_bootstrap5",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "portal.ops.middleware.watch_requests",
    "portal.web.middleware.security_headers",
    "django.middleware.security.SecurityMiddleware",
    "portal.web.middleware.refuse_large_bodies",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "portal.people.middleware.sign_out_when_idle",
    "portal.web.middleware.note_version",
    "portal.people.middleware.DenyUnlessGranted",
    "portal.web.middleware.RefuseHugeIds",
    "axes.middleware.AxesMiddleware",
]

# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
_assets = _package if (_package / "templates").is_dir() else _package.parent
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static", ("leaflet", leaflet.BASE_DIR)]
# An open page reloads itself when this changes, since its script may no longer fit what the server sends.
_scripts = b"".join(path.read_bytes() for path in sorted((_assets / "static" / "js").rglob("*.js")))
PAGES_RELEASE = f"{RELEASE}-{zlib.crc32(_scripts):08x}"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "OPTIONS": {
            "loaders": [
                (
                    "django.template.loaders.cached.Loader",
                    ["portal.web.templates.Loader", "django.template.loaders.app_directories.Loader"],
                )
            ],
            "builtins": ["portal.core.formats", "portal.web.maps", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.web.context.frame",
            ],
        },
    }
]
# So that templates/django/ can replace a widget's.
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "portal.accounts.backends.SignedIn",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
PASSWORD_RESET_TIMEOUT = 3600
OTP_TOTP_ISSUER = "Divertboard"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
SESSION_ENGINE = "portal.accounts.session_store"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
CSRF_FAILURE_VIEW = "portal.web.views.stale_form"

# A name is locked at one address: a whole ED shares an address, and a stranger mustn't lock a nurse out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_CALLABLE = "portal.accounts.lockout.attempted_name"
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["portal.api.tokens.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["portal.api.formats.StorableJSON"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "portal.api.formats.IgnoreAccept",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "portal.api.refusals.explain",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Divertboard API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay with their fields, whose names would otherwise collide.
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "filters": {
        "reword": {"()": "portal.ops.log_lines.Reword"},
        "faults": {"()": "portal.ops.log_lines.NameTheFault"},
        "repeats": {"()": "portal.ops.repeats.SkipRepeats"},
    },
    "handlers": {
        "console": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["reword", "faults", "repeats"]},
        "every_line": {"class": "logging.StreamHandler", "formatter": "plain"},
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "divertboard.requests": {"handlers": ["every_line"], "level": "INFO", "propagate": False},
        "axes": {"level": "ERROR"},
        # These would write channel URLs, which are secrets.
        **{name: {"level": "CRITICAL"} for name in ("apprise", "urllib3")},
    },
}
