from django.urls import path

from portal.people.views import codes, own, people, reset, sign_in

urlpatterns = [
    path("sign-in/", sign_in.sign_in, name="sign-in"),
    path("sign-in/code/", sign_in.enter_code, name="sign-in-code"),
    path("reset/", reset.forgotten, name="forgotten"),
    path("reset/<int:pk>/<str:token>/", reset.choose, name="reset"),
    path("account/codes/", codes.own, name="codes"),
    path("account/email/", own.email, name="email"),
    path("people/<int:pk>/codes/", codes.remove, name="person-codes"),
    path("manage/audit/", people.audit_log, name="audit"),
    path("sign-out/", sign_in.sign_out, name="sign-out"),
    path("setup/<str:token>/", sign_in.create_first_admin, name="first-admin"),
    path("account/", own.account, name="account"),
    path("account/still-here/", sign_in.still_here, name="still-here"),
    path("account/password/", own.password, name="password"),
    path("account/tokens/<int:pk>/revoke/", own.revoke_token, name="revoke-token"),
    path("people/", people.index, name="people"),
    path("people/shifts/<int:pk>/end/", people.end_shift, name="end-shift"),
    path("people/add/", people.add, name="person-add"),
    path("people/<int:pk>/", people.detail, name="person"),
    path("people/<int:pk>/edit/", people.edit, name="person-edit"),
    path("people/<int:pk>/password/", people.reset_password, name="person-password"),
    path("people/<int:pk>/delete/", people.delete, name="person-delete"),
]
